name: pkgconf
description: pkgconf, which reads pkg-config files
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 4
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [pkgconf-bin, libpkgconf3, patchelf, libc6, libgcc-s1, libstdc++6]
        keep: ["usr/bin/{pkgconf,patchelf}", "{host.lib}/*.so*"]
    bind: [usr/bin/pkgconf]
    provides: { bin: usr/bin }
    probes: [["{root}/usr/bin/pkgconf", --version]]
remedies:
  macos: Run `brew install pkgconf`.
  windows: Put a pkgconf.exe on the PATH.
