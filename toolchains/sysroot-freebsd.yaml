name: sysroot-freebsd-x86_64
description: the headers and symbols of FreeBSD 14 for x86_64
routes:
  - hosts: [linux, macos]
    downloadSize: 0
    needs: { zig: zig, llvm: llvm, runtime: compiler-rt-linux-x86_64 }
    assets: [sysroot-from-zig/take.sh]
    vars: { empty: "!<arch>\n", runtimes: "{runtime.resources}/lib/linux" }
    steps:
      - run:
          phase: making the stub libraries
          command: [sh, -e, "{assets}/sysroot-from-zig/take.sh", "{zig.zig}", x86_64-freebsd.14.0, "{root}"]
      - move: { usr/lib: "{work}/made", usr/include/sys/param-of-any-version.h: usr/include/sys/param.h }
      # The compiler's runtime makes no system call, so Linux's serves. It has the names that clang links on FreeBSD.
      - copy:
          usr/lib/libgcc.a: "{runtimes}/libclang_rt.builtins-x86_64.a"
          usr/lib/crtend.o: "{runtimes}/clang_rt.crtend-x86_64.o"
      # As an archive, since only a shared library needs it: Zig's crt1.o has the same symbols.
      - run:
          command: ["{llvm.bin}/llvm-ar", qcsD, "{root}/usr/lib/crtbegin.o", "{runtimes}/clang_rt.crtbegin-x86_64.o"]
      - write:
          usr/include/sys/param.h: |
            #ifndef __FreeBSD_version
            #define __FreeBSD_version 1400097
            #endif
            #include <sys/param-of-any-version.h>
          usr/lib/crti.o: "{empty}"
          usr/lib/crtn.o: "{empty}"
          usr/lib/libgcc_s.a: "{empty}"
          usr/lib/libgcc_eh.a: "{empty}"
      - link:
          usr/lib/crt1.o: Scrt1.o
          usr/lib/crtbeginS.o: crtbegin.o
          usr/lib/crtendS.o: crtend.o
          usr/lib/libc.so: libc.so.7
          usr/lib/libm.so: libm.so.5
          usr/lib/libpthread.so: libthr.so.3
          usr/lib/libdl.so: libdl.so.1
          usr/lib/librt.so: librt.so.1
          usr/lib/libutil.so: libutil.so.9
          usr/lib/libexecinfo.so: libexecinfo.so.1
    provides: { include: usr/include, libc: usr/lib/libc.so, threads: usr/lib/libpthread.so, start: usr/lib/crt1.o }
