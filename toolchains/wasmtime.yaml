name: wasmtime
description: wasmtime 48, which runs WebAssembly programs
routes:
  - &release
    hosts: linux-x86_64
    vars:
      {
        file: x86_64-linux.tar.xz,
        program: wasmtime,
        hash: 1d23a692da51a4f825698f3f999da71f28bad19a96df5395fadc8d07f162dac3,
      }
    downloadSize: 12
    sources:
      - url: https://github.com/bytecodealliance/wasmtime/releases/download/v48.0.0/wasmtime-v48.0.0-{file}
        sha256: "{hash}"
        version: 48.0.0
    provides: { program: "{program}" }
    probes: [["{root}/{program}", --version]]
  - <<: *release
    hosts: linux-arm64
    vars:
      {
        file: aarch64-linux.tar.xz,
        program: wasmtime,
        hash: ea20f14785f908afcd07063ade8d89b82b15228d9e6be426ea12ebecbc9c0c8b,
      }
  - <<: *release
    hosts: macos-arm64
    vars:
      {
        file: aarch64-macos.tar.xz,
        program: wasmtime,
        hash: b62f687c7b19dd7c04b44ba5d6170a92a2c99bfc190887348aee9323e3703e60,
      }
  - <<: *release
    hosts: macos-x86_64
    vars:
      {
        file: x86_64-macos.tar.xz,
        program: wasmtime,
        hash: 3cf3c8d1f67184183acd61567e758046d40dddd169295dc9e7570b2b20505ac9,
      }
  - <<: *release
    hosts: windows-x86_64
    vars:
      {
        file: x86_64-windows.zip,
        program: wasmtime.exe,
        hash: d6cc742660e9edf35c92b47179808802f01eca3bf60ab4b0ac723c167592131f,
      }
  - <<: *release
    hosts: windows-arm64
    vars:
      {
        file: aarch64-windows.zip,
        program: wasmtime.exe,
        hash: ca945c51206ea7250ba1d2bd597f9e0d2363ee0b193cd54b783168d33310ec66,
      }
imports: { provides: { program: bin/wasmtime }, probes: [["{root}/bin/wasmtime", --version]] }
