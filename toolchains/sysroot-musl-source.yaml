name: sysroot-musl-source-{arch}
description: musl, the compiler's runtime and the kernel's headers for Linux {arch}, built from source
for:
  # `own` and `lacks` are the runtime's sources that only this processor has, and those that it cannot compile.
  - - { own: none, lacks: "*{xf,xc3,bf}*.c", define: NDEBUG }
  - - &arm
      arch: armhf
      triple: armv7-linux-musleabihf
      cpu: armhf
      kernelArch: arm
      own: "arm/aeabi_*"
      define: COMPILER_RT_ARMHF_TARGET
    - { <<: *arm, arch: armv6, triple: armv6kz-linux-musleabihf }
    - { arch: riscv64, triple: riscv64-linux-musl, cpu: riscv64, kernelArch: riscv }
    - {
        arch: i386,
        triple: i686-linux-musl,
        cpu: i386,
        kernelArch: x86,
        own: cpu_model/x86.c,
        lacks: "*{bf,tf,tc3}*.c",
      }
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 4
    needs: { llvm: llvm, make: make, runtime: compiler-rt-source }
    assets: [sysroot-musl-source/build.sh]
    vars: { empty: "!<arch>\n", runtimes: runtime/lib/linux }
    sources:
      - { release: trixie, debianSource: musl, into: "{work}/source" }
      - { release: trixie, arch: amd64, debian: linux-libc-dev, into: "{work}", drop: usr/share }
    steps:
      - run: &musl
          phase: configuring musl
          env:
            PATH: "{llvm.bin}:{make.bin}"
            TRIPLE: "{triple}"
            JOBS: "{jobs}"
            BUILTINS: "{root}/{runtimes}/libclang_rt.builtins-{cpu}.a"
          command: [sh, -e, "{assets}/sysroot-musl-source/build.sh", configure]
      - move:
          usr/include: "{work}/source/staged/usr/include"
          usr/include/linux: "{work}/usr/include/linux"
          usr/include/asm-generic: "{work}/usr/include/asm-generic"
          usr/include/asm: "{work}/usr/lib/linux/uapi/{kernelArch}/asm"
      - compile:
          from: "{runtime.builtins}"
          archiver: "{llvm.bin}/llvm-ar"
          command: ["{llvm.bin}/clang", "--target={triple}", "--sysroot={root}", --no-default-config, -O2, -w, -fPIC]
          flags: [-fno-builtin, -fvisibility=hidden, -DVISIBILITY_HIDDEN, "-D{define}"]
          sources: ["*.c", "{own}"]
          exclude:
            ["{lacks}", "crt*.c", "atomic_*.c", "apple_*.c", "os_*.c", "trampoline_*.c", "enable_execute_stack.c"]
          archive: "{runtimes}/libclang_rt.builtins-{cpu}.a"
      - run:
          command:
            - "{llvm.bin}/clang"
            - --target={triple}
            - --sysroot={root}
            - --no-default-config
            - -O2
            - -fPIC
            - -DCRT_HAS_INITFINI_ARRAY
            - -c
            - "{runtime.builtins}/crtbegin.c"
            - "{runtime.builtins}/crtend.c"
      - run:
          <<: *musl
          phase: compiling musl, which takes a minute
          command: [sh, -e, "{assets}/sysroot-musl-source/build.sh", install]
      - move:
          usr/lib: "{work}/source/staged/usr/lib"
          "{runtimes}/clang_rt.crtbegin-{cpu}.o": "{work}/crtbegin.o"
          "{runtimes}/clang_rt.crtend-{cpu}.o": "{work}/crtend.o"
      # The compiler's runtime and libc++ have what GCC keeps under these names.
      - write:
          usr/lib/libatomic.a: "{empty}"
          usr/lib/libgcc.a: "{empty}"
          usr/lib/libgcc_s.a: "{empty}"
          usr/lib/libgcc_eh.a: "{empty}"
          usr/lib/libssp.a: "{empty}"
          usr/lib/libssp_nonshared.a: "{empty}"
          usr/lib/libstdc++fs.a: "{empty}"
      - link: { lib: usr/lib, "usr/lib/ld-musl-{cpu}.so.1": libc.so }
    provides: { include: usr/include, lib: usr/lib, loader: "lib/ld-musl-{cpu}.so.1", resources: runtime }
