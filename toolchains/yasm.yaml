name: yasm
description: the Yasm assembler
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 5
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [yasm, patchelf, libc6, libgcc-s1, libstdc++6]
        keep: ["usr/bin/{yasm,patchelf}", "{host.lib}/*.so*"]
    steps:
      - link: { bin/yasm: ../usr/bin/yasm }
    bind: [usr/bin/*]
    provides: { bin: bin }
    probes: [["{root}/bin/yasm", --version]]
