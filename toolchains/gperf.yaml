name: gperf
description: GNU gperf, which generates perfect hash functions
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 5
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [gperf, patchelf, libc6, libgcc-s1, libstdc++6]
        keep: ["usr/bin/{gperf,patchelf}", "{host.lib}/*.so*"]
    steps:
      - link: { bin/gperf: ../usr/bin/gperf }
    bind: [usr/bin/*]
    provides: { bin: bin }
    probes: [["{root}/bin/gperf", --version]]
