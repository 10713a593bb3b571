name: sysroot-glibc-cross-{glibc}-{arch}
description: glibc {glibc} and libstdc++ for Linux {arch}
for:
  - - { glibc: "2.31", release: bullseye, gcc: 10 }
    - { glibc: "2.36", release: bookworm, gcc: 12 }
    - { glibc: "2.41", release: trixie, gcc: 14 }
  - - { arch: armhf, triple: arm-linux-gnueabihf, multiarch: arm-linux-gnueabihf, loader: lib/ld-linux-armhf.so.3 }
    - { arch: i386, triple: i686-linux-gnu, multiarch: i386-linux-gnu, loader: lib/ld-linux.so.2 }
    - {
        arch: riscv64,
        triple: riscv64-linux-gnu,
        multiarch: riscv64-linux-gnu,
        loader: lib/ld-linux-riscv64-lp64d.so.1,
      }
    - { arch: ppc64el, triple: powerpc64le-linux-gnu, multiarch: powerpc64le-linux-gnu, loader: lib64/ld64.so.2 }
    - { arch: s390x, triple: s390x-linux-gnu, multiarch: s390x-linux-gnu, loader: lib/ld64.so.1 }
routes:
  - downloadSize: 10
    sources:
      - release: "{release}"
        # These packages are the same in the index of every host.
        arch: amd64
        debian:
          - libc6-{arch}-cross
          - libc6-dev-{arch}-cross
          - linux-libc-dev-{arch}-cross
          - libgcc-s1-{arch}-cross
          - libgcc-{gcc}-dev-{arch}-cross
          - libstdc++6-{arch}-cross
          - libstdc++-{gcc}-dev-{arch}-cross
          - libatomic1-{arch}-cross
        drop: [usr/share]
    steps:
      # The places where a compiler, the loader and qemu look on a real system.
      - link:
          lib: usr/{triple}/lib
          lib64: usr/{triple}/lib
          usr/include: "{triple}/include"
          usr/lib/{multiarch}: ../{triple}/lib
      # Without one, qemu would show the loader the host's.
      - write: { etc/ld.so.cache: "\n" }
    provides: { include: usr/include, lib: "usr/lib/{multiarch}", loader: "{loader}" }
