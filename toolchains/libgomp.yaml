name: libgomp-{glibc}-{arch}
description: GCC's OpenMP runtime for Linux {arch} with glibc {glibc}
for:
  - - { glibc: "2.31", release: bullseye }
    - { glibc: "2.36", release: bookworm }
    - { glibc: "2.41", release: trixie }
  - - { arch: x86_64, debianArch: amd64, triple: x86_64-linux-gnu }
    - { arch: arm64, debianArch: arm64, triple: aarch64-linux-gnu }
    - { arch: armhf, debianArch: armhf, triple: arm-linux-gnueabihf }
    - { arch: i386, debianArch: i386, triple: i686-linux-gnu }
    - { arch: riscv64, debianArch: riscv64, triple: riscv64-linux-gnu }
    - { arch: ppc64el, debianArch: ppc64el, triple: powerpc64le-linux-gnu }
    - { arch: s390x, debianArch: s390x, triple: s390x-linux-gnu }
routes:
  - downloadSize: 0.1
    sources:
      - { release: "{release}", arch: amd64, debian: "libgomp1-{debianArch}-cross", into: "{work}" }
    steps:
      - copy: { lib/libgomp.so.1: "{work}/usr/{triple}/lib/libgomp.so.1" }
    provides: { lib: lib }
