name: sysroot-mingw-i386
description: mingw-w64's headers and UCRT libraries for 32-bit Windows
routes:
  - downloadSize: 11
    sources:
      - release: trixie
        arch: amd64
        debian: [mingw-w64-common, mingw-w64-i686-dev]
        keep: [usr/i686-w64-mingw32, usr/share/mingw-w64]
    steps:
      - link:
          include: usr/i686-w64-mingw32/include
          lib: usr/i686-w64-mingw32/lib
          any-case/sdk: ../include
      # Debian's default here is msvcrt.dll, which lacks what libc++ needs. The other targets have the UCRT too.
      - overwrite:
          {
            file: usr/share/mingw-w64/include/_mingw.h,
            at: define __MSVCRT_VERSION__ 0x700,
            bytes: define __MSVCRT_VERSION__ 0xE00,
          }
      - link: { usr/i686-w64-mingw32/lib/libmsvcrt.a: libucrt.a }
      - headerMap: { any-case/sdk.hmap: any-case/sdk }
    provides: { windows: include/windows.h, start: lib/crt2.o }
