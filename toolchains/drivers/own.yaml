# What every compiler from outside the store gets. own-gcc.yaml or own-clang.yaml adds to it.
flags: [-fdiagnostics-color=always]
# Linux only.
libs: ["-Wl,--push-state,--as-needed", -lm, -lpthread, -ldl, "-Wl,--pop-state"]
features:
  static: { ldflags: [-static] }
  Sanitize: { flags: ["-fsanitize=address,undefined", -fno-sanitize-recover=undefined] }
