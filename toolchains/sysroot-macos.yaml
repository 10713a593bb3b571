name: sysroot-macos-{arch}
description: the headers and symbols of macOS's libSystem for {arch}, without frameworks
for:
  - [{ arch: x86_64, cpu: x86_64 }, { arch: arm64, cpu: aarch64 }]
routes:
  - hosts: [linux, macos]
    downloadSize: 0
    needs: { zig: zig }
    assets: [sysroot-from-zig/take.sh]
    steps:
      - run:
          phase: compiling the compiler's runtime
          command: [sh, -e, "{assets}/sysroot-from-zig/take.sh", "{zig.zig}", "{cpu}-macos.13.0", "{root}", "{zig.lib}"]
      - move: { runtime: "{work}/made" }
      - copy: { usr/lib/libSystem.tbd: "{zig.lib}/darwin/libSystem.tbd" }
      - link:
          usr/lib/libc.tbd: libSystem.tbd
          usr/lib/libm.tbd: libSystem.tbd
          usr/lib/libdl.tbd: libSystem.tbd
          usr/lib/libpthread.tbd: libSystem.tbd
    provides: { include: usr/include, runtime: runtime/libruntime.a }
