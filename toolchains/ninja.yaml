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
  - &release
    hosts: macos
    vars: { asset: mac, hash: c99048673aa765960a99cf10c6ddb9f1fad506099ff0a0e137ad8960a88f321b }
    downloadSize: 1
    sources:
      - url: https://github.com/ninja-build/ninja/releases/download/v1.13.2/ninja-{asset}.zip
        sha256: "{hash}"
        version: 1.13.2
        strip: 0
    provides: { bin: . }
    probes: [["{root}/ninja", --version]]
  - <<: *release
    hosts: windows-x86_64
    vars: { asset: win, hash: 07fc8261b42b20e71d1720b39068c2e14ffcee6396b76fb7a795fb460b78dc65 }
  - <<: *release
    hosts: windows-arm64
    vars: { asset: winarm64, hash: e52f0bdef9dfb1003229dbd6508a508c4073fd017247002adc66e5e806cb0391 }
# The folder that holds the program, as Ninja's own archives unpack.
imports:
  - { provides: { bin: ., program: ninja.exe }, probes: &probes [["{root}/ninja", --version]] }
  - { provides: { bin: ., program: ninja }, probes: *probes }
