name: cmake-4
description: CMake and CTest 4, for projects that ask for more than 3.31
routes:
  # No stable release of Debian has it. Once this one's files have moved on, a lock gets them from the snapshot service.
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 45
    sources:
      - release: forky
        arch: "{host.debian}"
        debian: [cmake, patchelf]
        depends: true
        skip: [procps]
        keep: ["usr/bin/{cmake,ctest,patchelf}", "usr/share/cmake-*", "{host.lib}/*.so*"]
        drop: ["usr/share/cmake-*/Help"]
    bind: ["usr/bin/{cmake,ctest}"]
    provides: { bin: usr/bin }
    probes:
      - ["{root}/usr/bin/cmake", --version]
      - ["{root}/usr/bin/ctest", --version]
  - hosts: macos
    downloadSize: 85
    sources:
      - url: https://github.com/Kitware/CMake/releases/download/v4.4.4/cmake-4.4.4-macos-universal.tar.gz
        sha256: 4b7b73704b1db9b374e5c9ab8e17ac6148b817b6396ee75cd94a852cbac9d305
        version: 4.4.4
        # Down to CMake.app/Contents.
        strip: 3
        keep: &kept ["bin/{cmake,ctest,cmcldeps}{,.exe}", "share/cmake-*"]
        drop: &dropped ["share/cmake-*/Help"]
    provides: { bin: bin }
    probes: &probes [["{root}/bin/cmake", --version]]
  - &windows
    hosts: windows-x86_64
    vars: { cpu: x86_64, hash: bace36e94b31c68ab6fa295f26dfa11219e0701cf7c94b0284a7d1cb13dac536 }
    downloadSize: 55
    sources:
      - url: https://github.com/Kitware/CMake/releases/download/v4.4.4/cmake-4.4.4-windows-{cpu}.zip
        sha256: "{hash}"
        version: 4.4.4
        keep: *kept
        drop: *dropped
    provides: { bin: bin }
    probes: *probes
  - <<: *windows
    hosts: windows-arm64
    vars: { cpu: arm64, hash: ed673bbc4eb7c1e59b0407fd52f1680fc0ae3229a46b9b7b3ea9133764f07f67 }
imports: { provides: { bin: bin }, probes: *probes }
