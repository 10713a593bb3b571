name: cmake
description: CMake and CTest 3.31
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 35
    sources:
      - release: trixie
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
    downloadSize: 80
    sources:
      - url: https://github.com/Kitware/CMake/releases/download/v3.31.5/cmake-3.31.5-macos-universal.tar.gz
        sha256: cc8e3d9bef7eee70db52601a5ed60d221436a8def18388effdab0e7d0866f50d
        version: 3.31.5
        # Down to CMake.app/Contents.
        strip: 3
        keep: &kept ["bin/{cmake,ctest,cmcldeps}{,.exe}", "share/cmake-*"]
        drop: &dropped ["share/cmake-*/Help"]
    provides: { bin: bin }
    probes: &probes [["{root}/bin/cmake", --version]]
  - &windows
    hosts: windows-x86_64
    vars: { cpu: x86_64, hash: d4d2d4b9ccd68dae975a066fcd42ea9807ef40f79ee6971923fd3788e7917585 }
    downloadSize: 47
    sources:
      - url: https://github.com/Kitware/CMake/releases/download/v3.31.5/cmake-3.31.5-windows-{cpu}.zip
        sha256: "{hash}"
        version: 3.31.5
        keep: *kept
        drop: *dropped
    provides: { bin: bin }
    probes: *probes
  - <<: *windows
    hosts: windows-arm64
    vars: { cpu: arm64, hash: a734e4e970fdaa4b5957157c059556f56ca5d655014cd4b5fd9194aaba316f31 }
imports: { provides: { bin: bin }, probes: *probes }
