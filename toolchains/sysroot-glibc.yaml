name: sysroot-glibc-{glibc}-{arch}
description: glibc {glibc} and libstdc++ for Linux {arch}
for:
  - - { glibc: "2.31", release: bullseye, gcc: 10 }
    - { glibc: "2.36", release: bookworm, gcc: 12 }
    - { glibc: "2.41", release: trixie, gcc: 14 }
  - - { arch: x86_64, debianArch: amd64, multiarch: x86_64-linux-gnu, loader: lib64/ld-linux-x86-64.so.2 }
    - { arch: arm64, debianArch: arm64, multiarch: aarch64-linux-gnu, loader: lib/ld-linux-aarch64.so.1 }
routes:
  - downloadSize: 11
    # Older releases put files in both /lib and /usr/lib. Merged, all three have one layout.
    links: { lib: usr/lib, lib64: usr/lib64 }
    sources:
      - release: "{release}"
        arch: "{debianArch}"
        debian:
          [
            libc6,
            libc6-dev,
            linux-libc-dev,
            libcrypt1,
            libcrypt-dev,
            libgcc-s1,
            "libgcc-{gcc}-dev",
            libstdc++6,
            "libstdc++-{gcc}-dev",
            libatomic1,
          ]
        drop: [usr/share, etc]
    provides: { include: usr/include, lib: "usr/lib/{multiarch}", loader: "{loader}" }
