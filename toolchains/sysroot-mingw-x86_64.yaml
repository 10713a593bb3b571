name: sysroot-mingw-x86_64
description: mingw-w64's headers and UCRT libraries for Windows x86_64
routes:
  - downloadSize: 11
    sources:
      - release: trixie
        arch: amd64
        debian: [mingw-w64-common, mingw-w64-ucrt64-dev]
        keep: [usr/x86_64-w64-mingw32ucrt, usr/share/mingw-w64]
    steps:
      - link:
          include: usr/x86_64-w64-mingw32ucrt/include
          lib: usr/x86_64-w64-mingw32ucrt/lib
          any-case/sdk: ../include
      - headerMap: { any-case/sdk.hmap: any-case/sdk }
    provides: { windows: include/windows.h, start: lib/crt2.o }
