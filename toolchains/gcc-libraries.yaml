# Nothing is downloaded. Most of the code that GCC keeps under these names is in the C library, compiler-rt or libc++.
name: gcc-libraries-{system}
description: libatomic, and the other names of GCC's libraries, for {system}
for:
  - - { system: musl-x86_64, triple: x86_64-linux-musl, rt: linux-x86_64, os: linux, cpu: x86_64, flag: -mcx16 }
    - { system: musl-arm64, triple: aarch64-linux-musl, rt: linux-arm64, os: linux, cpu: aarch64, flag: -w }
    - { system: mingw-x86_64, triple: x86_64-w64-mingw32, rt: windows, os: windows, cpu: x86_64, flag: -mcx16 }
    - { system: mingw-arm64, triple: aarch64-w64-mingw32, rt: windows, os: windows, cpu: aarch64, flag: -w }
    - { system: mingw-i386, triple: i686-w64-mingw32, rt: windows, os: windows, cpu: i386, flag: -w }
    - { system: wasi, triple: wasm32-wasip1, rt: wasi, os: wasi, cpu: wasm32, flag: -fno-PIC }
routes:
  - needs: { llvm: llvm, runtime: "compiler-rt-{rt}" }
    assets: [gcc-libraries/atomic.c]
    vars: { empty: "!<arch>\n" }
    steps:
      - compile:
          from: "{assets}/gcc-libraries"
          archiver: "{llvm.bin}/llvm-ar"
          command: ["{llvm.bin}/clang", "--target={triple}", --no-default-config]
          flags: [-O2, -w, -ffreestanding, -nostdlibinc, -fPIC, -ffunction-sections, "{flag}"]
          sources: atomic.c
          archive: libatomic.a
      # For a link that leaves out the default libraries, and then names this one.
      - copy: { libgcc.a: "{runtime.resources}/lib/{os}/libclang_rt.builtins-{cpu}.a" }
      - write:
          libgcc_s.a: "{empty}"
          libgcc_eh.a: "{empty}"
          libssp.a: "{empty}"
          libssp_nonshared.a: "{empty}"
          libstdc++fs.a: "{empty}"
          libstdc++exp.a: "{empty}"
          libsupc++.a: "{empty}"
          # musl has this built in, and Debian leaves out the empty library that says so.
          libcrypt.a: "{empty}"
    provides: { atomic: libatomic.a }
