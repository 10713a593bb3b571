name: ninja
description: the Ninja build tool
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 4
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [ninja-build, patchelf, libc6, libgcc-s1, libstdc++6]
        keep: ["usr/bin/{ninja,patchelf}", "{host.lib}/*.so*"]
    bind: [usr/bin/ninja]
    provides: { bin: usr/bin }
    probes: [["{root}/usr/bin/ninja", --version]]
