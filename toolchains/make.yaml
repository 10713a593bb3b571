name: make
description: GNU make
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 5
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [make, patchelf, libc6, libgcc-s1, libstdc++6]
        keep: ["usr/bin/{make,patchelf}", "{host.lib}/*.so*"]
    bind: [usr/bin/make]
    provides: { bin: usr/bin }
    probes: [["{root}/usr/bin/make", --version]]
