# GCC's own folder cannot be searched, since clang's headers would go on to include GCC's of the same name.
name: gcc-headers-{glibc}-{arch}
description: the header of GCC's libquadmath for Linux {arch} with glibc {glibc}
for:
  - [{ glibc: "2.31", gcc: 10 }, { glibc: "2.36", gcc: 12 }, { glibc: "2.41", gcc: 14 }]
  - - { arch: x86_64, base: sysroot-glibc, folder: gcc/x86_64-linux-gnu }
    - { arch: i386, base: sysroot-glibc-cross, folder: gcc-cross/i686-linux-gnu }
routes:
  - needs: { sysroot: "{base}-{glibc}-{arch}" }
    steps:
      - copy: { quadmath.h: "{sysroot}/usr/lib/{folder}/{gcc}/include/quadmath.h" }
    provides: { quadmath: quadmath.h }
