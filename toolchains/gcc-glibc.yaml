name: gcc-glibc-{glibc}-{arch}
description: GCC {gcc} and binutils for Linux {arch} with glibc {glibc}
for:
  # `dashed` is the triple as the names of Debian's packages spell it.
  - - { arch: x86_64, triple: x86_64-linux-gnu, dashed: x86-64-linux-gnu, debianArch: amd64 }
    - { arch: arm64, triple: aarch64-linux-gnu, dashed: aarch64-linux-gnu, debianArch: arm64 }
    - { arch: armhf, triple: arm-linux-gnueabihf, dashed: arm-linux-gnueabihf, debianArch: armhf }
    - { arch: i386, triple: i686-linux-gnu, dashed: i686-linux-gnu, debianArch: i386 }
    - { arch: riscv64, triple: riscv64-linux-gnu, dashed: riscv64-linux-gnu, debianArch: riscv64 }
    - { arch: ppc64el, triple: powerpc64le-linux-gnu, dashed: powerpc64le-linux-gnu, debianArch: ppc64el }
    - { arch: s390x, triple: s390x-linux-gnu, dashed: s390x-linux-gnu, debianArch: s390x }
  # The compiler of the sysroot's own release, so that both have one libstdc++.
  - - { glibc: "2.31", release: bullseye, gcc: 10, patchelf: bullseye }
    - { glibc: "2.36", release: bookworm, gcc: 12, patchelf: bookworm }
    - { glibc: "2.41", release: trixie, gcc: 14, patchelf: bookworm }
routes:
  # Debian has no cross compiler for the host's own processor.
  - &native
    hosts: ["linux-{arch}"]
    downloadSize: 70
    links: { lib: usr/lib, lib64: usr/lib64 }
    sources:
      - &packages
        release: "{release}"
        arch: "{host.debian}"
        debian: ["g++-{gcc}"]
        depends: true
        # The C library is the sysroot's.
        skip: [libc6-dev, "libc6-dev-{debianArch}-cross", "libc6-{debianArch}-cross"]
        drop: [usr/share, etc, "usr/bin/*{lto-dump,gold,dwp,gprofng,gp-}*"]
      # trixie's breaks programs that are not position-independent, as GCC's are not.
      - &patchelf { release: "{patchelf}", arch: "{host.debian}", debian: patchelf, keep: usr/bin }
    steps:
      - link:
          bin/gcc: ../usr/bin/{triple}-gcc-{gcc}
          bin/g++: ../usr/bin/{triple}-g++-{gcc}
          bin/ar: ../usr/bin/{triple}-ar
          bin/ranlib: ../usr/bin/{triple}-ranlib
          bin/nm: ../usr/bin/{triple}-nm
          bin/strip: ../usr/bin/{triple}-strip
          bin/objcopy: ../usr/bin/{triple}-objcopy
          # Where the driver looks before it tries the PATH.
          usr/{triple}/bin/as: ../../bin/{triple}-as
          usr/{triple}/bin/ld: ../../bin/{triple}-ld
    bind: [usr/bin, usr/lib/gcc, usr/lib/gcc-cross, usr/libexec]
    provides: { bin: bin }
    probes: [["{root}/bin/g++", -c, -x, c++, /dev/null, -o, probe.o]]
  - <<: *native
    hosts: [linux-x86_64, linux-arm64]
    sources:
      - <<: *packages
        debian: ["g++-{gcc}-{dashed}"]
      - *patchelf
