name: gcc-mingw-x86_64
description: GCC 14, binutils and mingw-w64 for Windows x86_64
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 90
    vars: { triple: x86_64-w64-mingw32ucrt }
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [g++-mingw-w64-ucrt64]
        depends: true
        keep: [usr/bin, usr/lib, usr/libexec, "usr/{triple}", usr/share/mingw-w64]
        drop: ["usr/bin/*lto-dump*"]
      # trixie's breaks programs that are not position-independent, as GCC's are not.
      - { release: bookworm, arch: "{host.debian}", debian: patchelf, keep: usr/bin }
    steps:
      - link:
          bin/gcc: ../usr/bin/{triple}-gcc
          bin/g++: ../usr/bin/{triple}-g++
          bin/windres: ../usr/bin/{triple}-windres
          bin/ar: ../usr/bin/{triple}-ar
          bin/ranlib: ../usr/bin/{triple}-ranlib
          bin/nm: ../usr/bin/{triple}-nm
          bin/strip: ../usr/bin/{triple}-strip
          bin/objcopy: ../usr/bin/{triple}-objcopy
    bind: [usr/bin, usr/lib/gcc, usr/libexec, "usr/{triple}/bin"]
    provides: { bin: bin, lib: "usr/{triple}/lib" }
    probes: [["{root}/bin/g++", -c, -x, c++, /dev/null, -o, probe.o]]
