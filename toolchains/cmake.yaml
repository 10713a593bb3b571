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
imports: { provides: { bin: bin }, probes: [["{root}/bin/cmake", --version]] }
