name: llvm-macho
description: LLVM's linker and tools for Apple's object format
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 72
    vars: { bin: usr/lib/llvm-22/bin }
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [llvm-22, lld-22, patchelf]
        depends: true
        skip: [llvm-22-runtime, llvm-22-linker-tools, libpfm4]
        keep:
          - "{bin}/{lld,ld64.lld,dsymutil}"
          - "{bin}/llvm-{objcopy,install-name-tool,objdump,otool,lipo}"
          - usr/bin/patchelf
          - "{host.lib}/*.so*"
    bind: ["{bin}"]
    provides: { bin: "{bin}" }
    probes: [["{root}/{bin}/ld64.lld", --version], ["{root}/{bin}/llvm-lipo", --version]]
  # LLVM's own releases hold them already.
  - hosts: [macos-arm64, macos-x86_64]
    needs: { llvm: llvm }
    steps:
      - copy:
          bin/ld64.lld: "{llvm.bin}/lld"
          bin/llvm-install-name-tool: "{llvm.bin}/llvm-objcopy"
          bin/llvm-otool: "{llvm.bin}/llvm-objdump"
          bin/llvm-lipo: "{llvm.bin}/llvm-lipo"
    provides: { bin: bin }
    probes: [["{root}/bin/ld64.lld", --version]]
