name: sysroot-wasi
description: wasi-libc and libc++ for WebAssembly
routes:
  - downloadSize: 3
    sources:
      - release: trixie
        arch: amd64
        debian: [wasi-libc, libc++-22-dev-wasm32, libc++abi-22-dev-wasm32]
        into: "{work}"
        drop: [usr/share]
    steps:
      # wasi-sdk's layout, which is what clang searches.
      - remove:
          [
            "{work}/usr/include/wasm32-wasi/c++",
            "{work}/usr/lib/wasm32-wasi/libc++.a",
            "{work}/usr/lib/wasm32-wasi/libc++abi.a",
          ]
      - move:
          include/wasm32-wasip1: "{work}/usr/include/wasm32-wasi"
          include/c++/v1: "{work}/usr/lib/llvm-22/include/wasm32-wasi/c++/v1"
          lib/wasm32-wasip1: "{work}/usr/lib/wasm32-wasi"
      - move: { lib/wasm32-wasip1: "{work}/usr/lib/llvm-22/lib/wasm32-wasi" }
      - link: { include/wasm32-wasi: wasm32-wasip1, lib/wasm32-wasi: wasm32-wasip1 }
    provides: { include: include/wasm32-wasip1, lib: lib/wasm32-wasip1 }
