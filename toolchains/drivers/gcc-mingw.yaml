driver: gcc
packages: { gcc: "gcc-mingw-{arch}" }
tools:
  # windres always runs a preprocessor. The script has been through one already.
  rc: ["{gcc.bin}/windres", --preprocessor=cat, --codepage=65001, -J, rc, -O, coff, -o, "{out}", -i, "{in}"]
cflags: [-D__USE_MINGW_ANSI_STDIO=1]
ldflags: ["-Wl,--no-insert-timestamp"]
libraryFolders: ["{gcc.lib}"]
features:
  gui: { ldflags: [-mwindows] }
  wide: { ldflags: [-municode] }
