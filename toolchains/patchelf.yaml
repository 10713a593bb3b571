name: patchelf
description: patchelf, which tells a released program where its libraries are
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 4
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [patchelf, libc6, libgcc-s1, libstdc++6]
        keep: [usr/bin/patchelf, "{host.lib}/*.so*"]
    provides: { program: usr/bin/patchelf, lib: "{host.lib}", loader: "{host.lib}/{host.loader}" }
