name: llvm
description: clang, lld and the LLVM 22 binary tools
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 92
    vars: { bin: usr/lib/llvm-22/bin }
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian:
          [
            clang-22,
            lld-22,
            llvm-22,
            libclang-common-22-dev,
            libllvm22,
            libclang-cpp22,
            patchelf,
            libc6,
            libgcc-s1,
            libstdc++6,
            libedit2,
            libffi8,
            libxml2,
            libz3-4,
            libzstd1,
            zlib1g,
            libtinfo6,
            libbsd0,
            libmd0,
            liblzma5,
          ]
        keep:
          - "{bin}/{clang,clang++,clang-22,clang-cl,clang-cpp,clang-scan-deps,lld,ld.lld,lld-link,wasm-ld}"
          - "{bin}/llvm-{ar,ranlib,lib,dlltool,nm,objcopy,strip,rc,windres,cvtres,readobj,readelf,size,strings}"
          - usr/lib/llvm-22/lib
          - usr/bin/patchelf
          - "{host.lib}/*.so*"
    steps:
      # The name that Debian's driver looks for.
      - link: { "{bin}/wasm-ld-22": lld }
    bind: ["{bin}"]
    bindLibraries: [usr/lib/llvm-22/lib]
    provides: { bin: "{bin}" }
    probes:
      - ["{root}/{bin}/clang", --version]
      - ["{root}/{bin}/ld.lld", --version]
      - ["{root}/{bin}/llvm-ar", --version]
  - &release
    hosts: macos-arm64
    sources:
      - url: https://github.com/llvm/llvm-project/releases/download/llvmorg-22.1.8/LLVM-22.1.8-macOS-ARM64.tar.xz
        sha256: f260f4f7c0d430828a81ae8a3826a1d63fc0963ec2459489308cc23b1f7eab4f
        version: "22.1.8"
        keep: &tools
          - "bin/{clang,clang++,clang-[0-9]*,clang-cl,clang-cpp,clang-scan-deps,lld,ld.lld,lld-link,wasm-ld}{,.exe}"
          - "bin/{llvm-*,*.dll}"
          - lib/clang
    downloadSize: 1500
    provides: { bin: bin }
    probes: &probes
      - ["{root}/bin/clang", --version]
      - ["{root}/bin/ld.lld", --version]
      - ["{root}/bin/llvm-ar", --version]
  # The last release for this processor.
  - <<: *release
    hosts: macos-x86_64
    sources:
      - url: https://github.com/llvm/llvm-project/releases/download/llvmorg-20.1.7/LLVM-20.1.7-macOS-X64.tar.xz
        sha256: ccf82ffe7e136ee49659cb57157856a7963d0950fac3d05aabba0db75bfba26f
        version: "20.1.7"
        keep: *tools
  - <<: *release
    hosts: windows-x86_64
    sources:
      - url: https://github.com/llvm/llvm-project/releases/download/llvmorg-22.1.8/clang+llvm-22.1.8-x86_64-pc-windows-msvc.tar.xz
        sha256: d96c2cc1736f4eb7fa43cb9bbdf56d93551a9ae0a9aadb9c99c3c3b2b712a234
        version: "22.1.8"
        keep: *tools
  - <<: *release
    hosts: windows-arm64
    sources:
      - url: https://github.com/llvm/llvm-project/releases/download/llvmorg-22.1.8/clang+llvm-22.1.8-aarch64-pc-windows-msvc.tar.xz
        sha256: de718c58ebbc5f61d58c17b90457fcf42983bc2c4a4aba3e010d108713bfd7f1
        version: "22.1.8"
        keep: *tools
imports: { provides: { bin: bin }, probes: *probes }
