driver: gcc
packages: { gcc: "gcc-mingw-{arch}" }
tools:
  rc: ["{gcc.bin}/windres", --codepage=65001, -J, rc, -O, coff, -o, "{out}", -i, "{in}"]
cflags: [-D__USE_MINGW_ANSI_STDIO=1]
ldflags: ["-Wl,--no-insert-timestamp"]
libraryFolders: ["{gcc.lib}"]
features:
  gui: { ldflags: [-mwindows] }
  wide: { ldflags: [-municode] }
