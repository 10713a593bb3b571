name: nasm
description: the Netwide Assembler
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 5
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [nasm, patchelf, libc6, libgcc-s1, libstdc++6]
        keep: ["usr/bin/{nasm,ndisasm,patchelf}", "{host.lib}/*.so*"]
    steps:
      - link: { bin/nasm: ../usr/bin/nasm, bin/ndisasm: ../usr/bin/ndisasm }
    bind: [usr/bin/*]
    provides: { bin: bin }
    probes: [["{root}/bin/nasm", --version]]
