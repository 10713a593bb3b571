name: clang-{version}
description: clang, lld and the LLVM {version} binary tools
for:
  - - { version: "17", library: libllvm17t64, frontend: libclang-cpp17t64 }
    - { version: "18", library: libllvm18, frontend: libclang-cpp18 }
    - { version: "19", library: libllvm19, frontend: libclang-cpp19 }
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 75
    vars: { bin: "usr/lib/llvm-{version}/bin" }
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian:
          [
            "clang-{version}",
            "lld-{version}",
            "llvm-{version}",
            "libclang-common-{version}-dev",
            "{library}",
            "{frontend}",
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
          - "{bin}/{clang,clang++,clang-[0-9]*,clang-cpp,lld,ld.lld,lld-link,wasm-ld}"
          - "{bin}/llvm-{ar,ranlib,lib,dlltool,nm,objcopy,strip,rc,windres,cvtres,readobj,readelf,size,strings}"
          - usr/lib/llvm-{version}/lib
          - usr/bin/patchelf
          - "{host.lib}/*.so*"
    steps:
      # The name that Debian's driver looks for.
      - link: { "{bin}/wasm-ld-{version}": lld }
    bind: ["{bin}"]
    bindLibraries: ["usr/lib/llvm-{version}/lib"]
    provides: { bin: "{bin}" }
    probes:
      - ["{root}/{bin}/clang", --version]
      - ["{root}/{bin}/ld.lld", --version]
      - ["{root}/{bin}/llvm-ar", --version]
