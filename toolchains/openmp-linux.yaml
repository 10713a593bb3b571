name: openmp-linux-{libc}-{arch}
description: LLVM's OpenMP runtime for Linux {arch} with {libc}, built from source
for:
  - - { arch: x86_64, cpu: x86_64 }
    - { arch: arm64, cpu: aarch64 }
  # musl's sysroot has no start files or arithmetic of GCC's.
  - - { libc: musl, triple: "{cpu}-linux-musl", musl: 1, rtlib: compiler-rt }
    - { libc: glibc-2.31, triple: "{cpu}-linux-gnu", musl: 0, rtlib: libgcc }
    - { libc: glibc-2.36, triple: "{cpu}-linux-gnu", musl: 0, rtlib: libgcc }
    - { libc: glibc-2.41, triple: "{cpu}-linux-gnu", musl: 0, rtlib: libgcc }
routes:
  - hosts: [linux, macos]
    needs:
      llvm: llvm
      source: openmp-source
      sysroot: "sysroot-{libc}-{arch}"
      runtime: "compiler-rt-linux-{arch}"
    # So that it is built again when the configuration changes.
    assets: [openmp/configure.sh]
    steps:
      - copy: { include: "{source.include}" }
      - write:
          "{work}/__config_system": |
            #define _LIBCPP_HAS_MUSL_LIBC {musl}
            #define _LIBCPP_HAS_THREAD_API_PTHREAD 1
            #define _LIBCPP_HAS_THREAD_API_WIN32 0
      - compile:
          from: "{source}"
          archiver: "{llvm.bin}/llvm-ar"
          command: ["{llvm.bin}/clang", "--target={triple}", "--sysroot={sysroot}", --no-default-config]
          flags:
            [
              -O2,
              -w,
              -fno-exceptions,
              -fno-rtti,
              -fno-threadsafe-statics,
              -fno-strict-aliasing,
              -DNDEBUG,
              -D_GNU_SOURCE,
              -stdlib++-isystem,
              c++,
              "-I{work}",
              -Igenerated,
              -Isrc,
              -Igenerated/include,
              -fPIC,
              -DLIBOMP_HAVE_WEAK_ATTRIBUTE,
            ]
          sources: ["src/kmp_*.cpp", "src/z_Linux_*"]
          exclude: ["src/kmp_{debugger,ftn_stdcall,stats,stats_timing,stub}.cpp"]
          archive: lib/libomp.a
      - run:
          phase: linking
          cwd: shared
          command:
            - "{llvm.bin}/clang"
            - --target={triple}
            - --sysroot={sysroot}
            - --no-default-config
            - -fuse-ld=lld
            - -resource-dir={runtime.resources}
            - -rtlib={rtlib}
            - -unwindlib=none
            - -shared
            # Its threads outlive a plugin that is unloaded.
            - -Wl,-soname,libomp.so,-z,nodelete,-z,defs,--whole-archive,../lib/libomp.a,--no-whole-archive
            - -pthread
            - -ldl
            - -lm
            - -o
            - libomp.so
      # Code that clang compiled must not reach GCC's runtime, which would know nothing of its threads.
      - link: { lib/libgomp.a: libomp.a, shared/libgomp.so: libomp.so }
    provides: { include: include, lib: lib, shared: shared }
