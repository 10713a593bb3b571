name: gcov-runtime-{system}
description: the runtime of --coverage for {system}, where clang looks for it
for:
  - - { system: musl-x86_64, of: musl-x86_64, rt: linux-x86_64, os: linux, cpu: x86_64 }
    - { system: musl-arm64, of: musl-arm64, rt: linux-arm64, os: linux, cpu: aarch64 }
    - { system: mingw-x86_64, of: mingw-x86_64, rt: windows, os: windows, cpu: x86_64 }
    - { system: mingw-arm64, of: mingw-arm64, rt: windows, os: windows, cpu: aarch64 }
    - { system: mingw-i386, of: mingw-i386, rt: windows, os: windows, cpu: i386 }
    - { system: wasi, of: wasi, rt: wasi, os: wasi, cpu: wasm32 }
    - { system: wasip1, of: wasi, rt: wasip1, os: wasip1, cpu: wasm32 }
routes:
  - needs: { runtime: "compiler-rt-{rt}", profile: "profile-runtime-{of}" }
    steps:
      - copy: { lib: "{runtime.resources}/lib" }
      - copy: { "lib/{os}/libclang_rt.profile-{cpu}.a": "{profile.library}", libgcov.a: "{profile.library}" }
    provides: { library: libgcov.a }
