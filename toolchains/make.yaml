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
remedies:
  macos: Run `brew install make`. The Mac's own make is 3.81, and Crossway needs GNU make 4, as make or gmake.
