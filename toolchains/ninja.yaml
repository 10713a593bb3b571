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
# The folder that holds the program, as Ninja's own archives unpack.
imports:
  - { provides: { bin: ., program: ninja.exe }, probes: &probes [["{root}/ninja", --version]] }
  - { provides: { bin: ., program: ninja }, probes: *probes }
remedies:
  windows: Run `winget install Ninja-build.Ninja`, or give the folder of ninja.exe to `build package install ninja --import-directory`.
  macos: Run `brew install ninja`, or give the folder of ninja to `build package install ninja --import-directory`.
