name: m4
description: GNU M4
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 5
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [m4, patchelf, libc6, libgcc-s1, libstdc++6]
        keep: ["usr/bin/{m4,patchelf}", "{host.lib}/*.so*"]
    steps:
      - link: { bin/m4: ../usr/bin/m4 }
    bind: [usr/bin/*]
    provides: { bin: bin }
    probes: [["{root}/bin/m4", --version]]
