# Programs are compiled with Zig's headers and linked with its stubs, which have only the symbols of that version. They
# run on Debian 11's libraries, which the linker never sees.
name: sysroot-glibc-floor-{glibc}-{arch}
description: the headers and symbols of glibc {glibc} for Linux {arch}
for:
  - [{ glibc: "2.17", minor: 17 }, { glibc: "2.28", minor: 28 }]
  - - { arch: x86_64, cpu: x86_64, debianArch: amd64, loader: lib64/ld-linux-x86-64.so.2 }
    - { arch: arm64, cpu: aarch64, debianArch: arm64, loader: lib/ld-linux-aarch64.so.1 }
routes:
  - hosts: [linux, macos]
    downloadSize: 5
    needs: { zig: zig }
    assets: [sysroot-from-zig/take.sh]
    vars: { lib: "usr/lib/{cpu}-linux-gnu" }
    links: { lib: usr/lib, lib64: usr/lib64 }
    sources:
      - { release: bullseye, arch: "{debianArch}", debian: [libc6, libgcc-s1], drop: [usr/share, etc] }
      - { release: bullseye, arch: "{debianArch}", debian: libc6-dev, keep: ["{lib}/{*crt?.o,libc_nonshared.a}"] }
    steps:
      - run:
          phase: making the stub libraries
          command: [sh, -e, "{assets}/sysroot-from-zig/take.sh", "{zig.zig}", "{cpu}-linux-gnu.{glibc}", "{root}"]
      - move: { "{lib}/stubs": "{work}/made", usr/include/features-of-any-version.h: usr/include/features.h }
      - write:
          usr/include/features.h: |
            #ifndef __GLIBC_MINOR__
            #define __GLIBC_MINOR__ {minor}
            #endif
            #include <features-of-any-version.h>
          "{lib}/libc.so": "GROUP(stubs/libc.so.6 libc_nonshared.a AS_NEEDED(stubs/libld.so.2))\n"
      - link:
          "{lib}/libm.so": stubs/libm.so.6
          "{lib}/libpthread.so": stubs/libpthread.so.0
          "{lib}/libdl.so": stubs/libdl.so.2
          "{lib}/librt.so": stubs/librt.so.1
          "{lib}/libutil.so": stubs/libutil.so.1
          "{lib}/libresolv.so": stubs/libresolv.so.2
    provides: { include: usr/include, lib: "{lib}", loader: "{loader}", stubs: "{lib}/libm.so" }
