name: llvm-mingw
description: the llvm-mingw release, with clang, mingw-w64 and libc++ for every Windows processor
routes:
  - &release
    hosts: linux-x86_64
    sources:
      - url: https://github.com/mstorsjo/llvm-mingw/releases/download/20261104/llvm-mingw-20261104-ucrt-ubuntu-22.04-x86_64.tar.xz
        sha256: 919380403de87dca3c581c2053230cd298af5e891286628ba0613b7fed370926
        version: "20261104"
    downloadSize: 100
    steps: &anyCase
      - link: { any-case/sdk: ../generic-w64-mingw32/include }
      - headerMap: { any-case/sdk.hmap: any-case/sdk }
    provides: &unix { bin: bin, include: generic-w64-mingw32/include }
    probes: &probes
      - ["{root}/bin/clang", --version]
      - ["{root}/bin/ld.lld", --version]
      - ["{root}/bin/llvm-ar", --version]
  - <<: *release
    hosts: linux-arm64
    sources:
      - url: https://github.com/mstorsjo/llvm-mingw/releases/download/20261104/llvm-mingw-20261104-ucrt-ubuntu-22.04-aarch64.tar.xz
        sha256: 595e95bdffabfc62559fe26e30bdfbccf277cbaed4902793555015ee47306b94
        version: "20261104"
  - <<: *release
    hosts: macos
    sources:
      - url: https://github.com/mstorsjo/llvm-mingw/releases/download/20261104/llvm-mingw-20261104-ucrt-macos-universal.tar.xz
        sha256: 66cbd5178c4a71b0d473e68ede172f8eb7d15d023e67f39201d0a69e21f6bf3c
        version: "20261104"
  - <<: *release
    hosts: windows-x86_64
    sources:
      - url: https://github.com/mstorsjo/llvm-mingw/releases/download/20261104/llvm-mingw-20261104-ucrt-x86_64.zip
        sha256: 552191b5754c49a5a20723276a6fc56541ea1922c4c50b7b669022333fc1b40f
        version: "20261104"
    steps: []
    provides: { bin: bin, windows: include/windows.h }
  - <<: *release
    hosts: windows-arm64
    sources:
      - url: https://github.com/mstorsjo/llvm-mingw/releases/download/20261104/llvm-mingw-20261104-ucrt-aarch64.zip
        sha256: 7d7f8387a8706639b0b47a629d6e23f8b3ef9acce67e9832b8cd4c5bb2816eab
        version: "20261104"
    steps: []
    provides: { bin: bin, windows: include/windows.h }
imports:
  - { steps: *anyCase, provides: *unix, probes: *probes }
