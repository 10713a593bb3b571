libs: ["-Wl,--push-state,--as-needed", -lm, -lpthread, -ldl, "-Wl,--pop-state"]
