driver: zig
tools:
  rc: ["{zig.zig}", rc, "/:no-preprocess", /c, "65001", /fo, "{out}", --, "{in}"]
flags: [-target, "{cpu}-windows-gnu"]
cflags: [-D__USE_MINGW_ANSI_STDIO=1]
features:
  gui: { ldflags: ["-Wl,--subsystem,windows"], libs: [-lgdi32, -lcomdlg32] }
  wide: { ldflags: [-municode] }
