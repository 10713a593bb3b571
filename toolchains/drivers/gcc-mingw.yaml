driver: gcc
packages: { gcc: "gcc-mingw-{arch}" }
tools:
  rc: ["{gcc.bin}/windres", --codepage=65001, -J, rc, -O, coff, -o, "{out}", -i, "{in}"]
cflags: [-D__USE_MINGW_ANSI_STDIO=1]
ldflags: ["-Wl,--no-insert-timestamp"]
libraryFolders: ["{gcc.lib}"]
features:
  shared-libstdc++:
    packages: { sharedCxx: shared-gcc-mingw }
    ldflags: ["-L{sharedCxx.lib}"]
    sharedLibraries:
      - "{gcc}/usr/lib/gcc/x86_64-w64-mingw32ucrt/14/libstdc++-6.dll"
      - "{gcc}/usr/lib/gcc/x86_64-w64-mingw32ucrt/14/libgcc_s_seh-1.dll"
      - "{gcc.lib}/libwinpthread-1.dll"
  gui: { ldflags: [-mwindows] }
  wide: { ldflags: [-municode] }
