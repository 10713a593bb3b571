name: zig
description: Zig 0.16, used as a C and C++ compiler with its own libraries
routes:
  - &release
    hosts: linux-x86_64
    sources:
      - url: https://ziglang.org/download/0.16.0/zig-x86_64-linux-0.16.0.tar.xz
        sha256: 70e49664a74374b48b51e6f3fdfbf437f6395d42509050588bd49abe52ba3d00
        version: "0.16.0"
    downloadSize: 55
    steps: &steps # Nothing uses this script, but the id of an installed package depends on it.
      - script: { zig-rc: "#!/bin/sh\nexec \"${0%/*}/zig\" rc \"$@\"\n" }
    provides: &unix { zig: zig, lib: lib/libc }
    probes: &probes [["{root}/zig", version]]
  - <<: *release
    hosts: linux-arm64
    sources:
      - url: https://ziglang.org/download/0.16.0/zig-aarch64-linux-0.16.0.tar.xz
        sha256: ea4b09bfb22ec6f6c6ceac57ab63efb6b46e17ab08d21f69f3a48b38e1534f17
        version: "0.16.0"
  - <<: *release
    hosts: macos-x86_64
    sources:
      - url: https://ziglang.org/download/0.16.0/zig-x86_64-macos-0.16.0.tar.xz
        sha256: 0387557ed1877bc6a2e1802c8391953baddba76081876301c522f52977b52ba7
        version: "0.16.0"
  - <<: *release
    hosts: macos-arm64
    sources:
      - url: https://ziglang.org/download/0.16.0/zig-aarch64-macos-0.16.0.tar.xz
        sha256: b23d70deaa879b5c2d486ed3316f7eaa53e84acf6fc9cc747de152450d401489
        version: "0.16.0"
  - <<: *release
    hosts: windows-x86_64
    sources:
      - url: https://ziglang.org/download/0.16.0/zig-x86_64-windows-0.16.0.zip
        sha256: 68659eb5f1e4eb1437a722f1dd889c5a322c9954607f5edcf337bc3684a75a7e
        version: "0.16.0"
    provides: { zig: zig.exe, lib: lib/libc }
  - <<: *release
    hosts: windows-arm64
    sources:
      - url: https://ziglang.org/download/0.16.0/zig-aarch64-windows-0.16.0.zip
        sha256: aee38316ee4111717900f45dd3130145c39289e105541d737eb8c5ed653c78ef
        version: "0.16.0"
    provides: { zig: zig.exe, lib: lib/libc }
imports:
  - { steps: *steps, provides: *unix, probes: *probes }
  # A prefix, as conda makes one.
  - steps:
      - script: { zig-rc: "#!/bin/sh\nexec \"${0%/*}/bin/zig\" rc \"$@\"\n" }
    provides: { zig: bin/zig, lib: lib/zig/libc }
    probes: [["{root}/bin/zig", version]]
