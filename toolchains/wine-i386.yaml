# Wine's 64-bit loader runs 32-bit programs once it has their DLLs, so the host needs no 32-bit libraries.
name: wine-i386
description: Wine for 32-bit Windows programs
routes:
  - hosts: linux-x86_64
    downloadSize: 225
    vars: { dlls: "{host.lib}/wine/x86_64-windows", dlls32: "{host.lib}/wine/i386-windows" }
    sources:
      - release: trixie
        arch: amd64
        debian:
          [
            wine64,
            wine,
            libwine,
            libz-mingw-w64,
            patchelf,
            libc6,
            libc-bin,
            libstdc++6,
            libunwind8,
            libgcc-s1,
            liblzma5,
          ]
        keep: [usr/lib, usr/share/wine, usr/bin/patchelf, "usr/*-w64-mingw32/lib"]
      - { release: trixie, arch: i386, debian: libwine, keep: usr/lib/i386-linux-gnu/wine/i386-windows, into: "{work}" }
    # wine.yaml explains these.
    steps:
      - move: { "{dlls32}": "{work}/usr/lib/i386-linux-gnu/wine/i386-windows" }
      - script: { usr/lib/wine/wineserver: "#!/bin/sh\nexec \"${0%/*}/wineserver64\" \"$@\"\n" }
      - link: { usr/share/wine/wine: ., usr/lib/locale/hi_IN.UTF-8: C.utf8 }
      # The script that starts the 32-bit loader, which would be preferred.
      - remove: [usr/lib/wine/wine]
      - copy:
          "{dlls}/zlib1.dll": usr/x86_64-w64-mingw32/lib/zlib1.dll
          "{dlls32}/zlib1.dll": usr/i686-w64-mingw32/lib/zlib1.dll
      - overwrite:
          &builtin { file: "{dlls}/zlib1.dll", at: 64, bytes: "Wine builtin DLL\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0" }
      - overwrite: { <<: *builtin, file: "{dlls32}/zlib1.dll" }
      - overwrite: { file: "{host.lib}/wine/x86_64-unix/win32u.so", at: Wine cannot find the FreeType, bytes: "\0" }
    bind: [usr/lib/wine/wine64, usr/lib/wine/wineserver64]
    provides: { wine: usr/lib/wine/wine64, server: usr/lib/wine/wineserver }
    probes: [["{root}/usr/lib/wine/wine64", --version]]
