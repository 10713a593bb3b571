name: openmp-mingw-{arch}
description: LLVM's OpenMP runtime for Windows {arch}, built from source
for:
  - - { arch: x86_64, cpu: x86_64, assembly: windows-x86_64.c }
    - { arch: arm64, cpu: aarch64, assembly: z_Linux_asm.S }
routes:
  - hosts: linux
    needs: { llvm: llvm, source: openmp-source, sysroot: "sysroot-mingw-{arch}", runtime: compiler-rt-windows }
    # So that it is built again when these change.
    assets: [openmp/configure.sh, openmp/windows-x86_64.c, openmp/windows-affinity.c]
    steps:
      - copy: { include: "{source.include}" }
      - write:
          "{work}/__config_system": |
            #define _LIBCPP_HAS_MUSL_LIBC 0
            #define _LIBCPP_HAS_THREAD_API_PTHREAD 0
            #define _LIBCPP_HAS_THREAD_API_WIN32 1
      - compile: &common
          from: "{source}"
          archiver: "{llvm.bin}/llvm-ar"
          command:
            [
              "{llvm.bin}/clang",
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
              -DLIBOMP_HAVE_X86INTRIN_H=__x86_64__,
              -DLIBOMP_HAVE_IMMINTRIN_H=__x86_64__,
              -DLIBOMP_HAVE_RTM_INTRINSICS=__x86_64__,
              -DLIBOMP_HAVE_ATTRIBUTE_RTM=__x86_64__,
              -DLIBOMP_HAVE_PSAPI,
              -DPSAPI_VERSION=2,
              -DSetThreadAffinityMask=__kmp_try_affinity,
              "--target={cpu}-w64-mingw32",
              "--sysroot={sysroot}",
              --no-default-config,
            ]
          sources: ["src/kmp_*.cpp", src/z_Windows_NT-586_util.cpp, "src/{assembly}"]
          exclude: ["src/kmp_{debugger,ftn_stdcall,gsupport,runtime,stats,stats_timing,stub}.cpp"]
          archive: "{work}/dll.a"
      - compile:
          <<: *common
          from: "{assets}/openmp"
          flags: -USetThreadAffinityMask
          sources: windows-affinity.c
      - copy: { lib/libomp.a: "{work}/dll.a" }
      # These two start and end the runtime, which a DLL does in another way.
      - compile: &ends
          <<: *common
          sources: "src/{kmp_runtime,z_Windows_NT_util}.cpp"
          exclude: []
          archive: lib/libomp.a
      - compile: { <<: *ends, flags: -DLIBOMP_ENABLE_SHARED, archive: "{work}/dll.a" }
      - run:
          phase: linking
          cwd: shared
          command:
            - "{llvm.bin}/clang"
            - --target={cpu}-w64-mingw32
            - --sysroot={sysroot}
            - --no-default-config
            - -fuse-ld=lld
            - -resource-dir={runtime.resources}
            - -rtlib=compiler-rt
            - -unwindlib=none
            - -shared
            # The import library has the static one's name, which is all that the linker looks for under -static.
            - -Wl,--no-insert-timestamp,--export-all-symbols,--out-implib,libomp.a,--whole-archive
            - "{work}/dll.a"
            - -Wl,--no-whole-archive
            - -o
            - libomp.dll
      - link: { lib/libgomp.a: libomp.a, shared/libgomp.a: libomp.a }
    provides: { include: include, lib: lib, shared: shared }
