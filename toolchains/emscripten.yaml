name: emscripten
description: Emscripten 3.1 with its own Python, LLVM 19, Binaryen and prebuilt libraries
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 330
    vars: { home: usr/share/emscripten, llvm: usr/lib/llvm-19/bin, python: usr/bin/python3 }
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [emscripten, node-acorn]
        keep: ["{home}", usr/share/nodejs/acorn]
        # Gigabytes of variants that few programs link.
        drop:
          - "{home}/{test,docs}"
          - "{home}/cache/sysroot/lib/wasm64-emscripten"
          - "{home}/cache/sysroot/lib/wasm32-emscripten/{lto,lto-pic,thinlto,pic}"
          - "{home}/cache/sysroot/lib/wasm32-emscripten/*-ww*"
      - release: trixie
        arch: "{host.debian}"
        debian: [clang-19, lld-19, llvm-19, libclang-common-19-dev, libpython3.13-stdlib]
        keep:
          - "{llvm}/{clang,clang++,clang-19,lld,wasm-ld}"
          - "{llvm}/llvm-{ar,ranlib,nm,objcopy,strip,dwarfdump,dwp}"
          - usr/lib/llvm-19/lib/clang
          - usr/lib/python3.13
      - release: trixie
        arch: "{host.debian}"
        debian: [libclang-cpp19, binaryen, python3.13-minimal, libbz2-1.0, libuuid1, patchelf]
        depends: true
        keep: ["usr/bin/{patchelf,python3.13,wasm*}", "{host.lib}", usr/lib/llvm-19/lib, usr/lib/python3.13]
    steps:
      - link: { "{home}/node_modules/acorn": ../../nodejs/acorn }
      # Its cache is complete, so it never writes there. The driver's environment names the tools.
      - write: { "{home}/.emscripten": "FROZEN_CACHE = True\n" }
      - remove: [usr/lib/python3.13/sitecustomize.py]
      # patchelf breaks this program, so a script starts it through the package's loader.
      - script:
          "{python}": |
            #!/bin/sh
            exec "${0%/*}/../../{host.lib}/{host.loader}" --library-path '$ORIGIN/../../{host.lib}' \
              --argv0 "$0" "$0.13" "$@"
      # Python would otherwise write these into the package, or compile them at every start.
      - run:
          phase: compiling its Python modules
          cwd: .
          command:
            - "{root}/{python}"
            - -BEsm
            - compileall
            - -q
            - --invalidation-mode=unchecked-hash
            - usr/lib/python3.13
            - "{home}/emcc.py"
            - "{home}/tools"
    bind: ["{llvm}", "usr/bin/wasm*"]
    bindLibraries: [usr/lib/llvm-19/lib]
    provides: { home: "{home}", llvm: "{llvm}", binaryen: usr, python: "{python}" }
    probes:
      - ["{root}/{llvm}/clang", --version]
      - ["{root}/usr/bin/wasm-opt", --version]
      - ["{root}/{python}", -BEs, -c, "import hashlib, json, subprocess"]
