name: libcxx-19-wasi
description: libc++ 19 for WebAssembly, which serves clang 17, 18 and 19
routes:
  - downloadSize: 1
    sources:
      - release: trixie
        arch: amd64
        debian: [libc++-19-dev-wasm32, libc++abi-19-dev-wasm32]
        keep: usr/lib/llvm-19
    provides: { include: usr/lib/llvm-19/include/wasm32-wasi/c++/v1, lib: usr/lib/llvm-19/lib/wasm32-wasi }
