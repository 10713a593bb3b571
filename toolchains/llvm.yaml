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
imports:
  provides: { bin: bin }
  probes:
    - ["{root}/bin/clang", --version]
    - ["{root}/bin/ld.lld", --version]
    - ["{root}/bin/llvm-ar", --version]
