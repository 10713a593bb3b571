name: profile-runtime-{system}
description: LLVM's coverage runtime for {system}, built from source
for:
  # The systems for which Debian has none that links.
  - - { system: musl-x86_64, triple: x86_64-linux-musl, kind: posix }
    - { system: musl-arm64, triple: aarch64-linux-musl, kind: posix }
    - { system: mingw-x86_64, triple: x86_64-w64-mingw32, kind: mingw }
    - { system: mingw-i386, triple: i686-w64-mingw32, kind: mingw }
    - { system: mingw-arm64, triple: aarch64-w64-mingw32, kind: mingw }
    - { system: wine-x86_64, triple: x86_64-pc-windows-msvc, kind: msvc }
    - { system: wine-arm64, triple: aarch64-pc-windows-msvc, kind: msvc }
    # Built against the oldest glibc, these serve the later ones too.
    - { system: glibc-cross-2.31-armhf, triple: arm-linux-gnueabihf, kind: posix }
    - { system: glibc-cross-2.31-i386, triple: i686-linux-gnu, kind: posix }
    - { system: glibc-cross-2.31-ppc64el, triple: powerpc64le-linux-gnu, kind: posix }
    - { system: glibc-cross-2.31-riscv64, triple: riscv64-linux-gnu, kind: posix }
    - { system: glibc-cross-2.31-s390x, triple: s390x-linux-gnu, kind: posix }
    - { system: wasi, triple: wasm32-wasip1, kind: wasi }
routes:
  - needs: { llvm: llvm, source: llvm-runtimes-source, sysroot: "sysroot-{system}" }
    steps:
      - write:
          posix.flags: -fPIC -DCOMPILER_RT_HAS_ATOMICS=1 -DCOMPILER_RT_HAS_FCNTL_LCK=1 -DCOMPILER_RT_HAS_UNAME=1
          mingw.flags: -DCOMPILER_RT_HAS_ATOMICS=1
          msvc.flags: -DCOMPILER_RT_HAS_ATOMICS=1 -nostdlibinc -mno-incremental-linker-compatible
            -iwithsysroot/include/additions -iwithsysroot/include/msvcrt -iwithsysroot/include/windows
          wasi.flags: -D_WASI_EMULATED_MMAN -D_WASI_EMULATED_GETPID
      - compile:
          from: "{source}"
          archiver: "{llvm.bin}/llvm-ar"
          command: ["{llvm.bin}/clang", "--target={triple}", "--sysroot={sysroot}", --no-default-config]
          flags: [-O2, -w, -nostdinc++, -Icompiler-rt/include, "@{root}/{kind}.flags"]
          sources: "compiler-rt/lib/profile/*.{c,cpp}"
          exclude: "**/InstrProfilingPlatform{AIX,Darwin,Fuchsia}.c"
          # By this name lld knows not to export it from a DLL.
          archive: libclang_rt.profile.a
      - remove: [posix.flags, mingw.flags, msvc.flags, wasi.flags]
    provides: { library: libclang_rt.profile.a }
