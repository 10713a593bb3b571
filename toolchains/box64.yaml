name: box64
description: box64, which runs x86_64 Linux programs on arm64 (and, under qemu, on x86_64)
routes:
  - &arm64
    hosts: linux-arm64
    downloadSize: 6
    sources:
      - release: trixie
        arch: arm64
        debian: [box64, libc6, libgcc-s1]
        keep: [usr/bin/box64, "usr/lib/aarch64-linux-gnu/*.so*"]
    steps:
      # box64 starts child programs through its argv[0], so that names this script.
      - script:
          box64: |
            #!/bin/sh
            exec "${0%/*}/usr/lib/aarch64-linux-gnu/ld-linux-aarch64.so.1" \
              --library-path '$ORIGIN/../lib/aarch64-linux-gnu' --argv0 "$0" "${0%/*}/usr/bin/box64" "$@"
    provides: { program: box64 }
    probes: [["{root}/box64", --version]]
  - <<: *arm64
    hosts: linux-x86_64
    needs: { qemu: qemu }
    steps:
      - copy: { qemu-aarch64: "{qemu.bin}/qemu-aarch64" }
      - script:
          box64: |
            #!/bin/sh
            exec "${0%/*}/qemu-aarch64" -cpu neoverse-n1 "${0%/*}/usr/lib/aarch64-linux-gnu/ld-linux-aarch64.so.1" \
              --library-path '$ORIGIN/../lib/aarch64-linux-gnu' --argv0 "$0" "${0%/*}/usr/bin/box64" "$@"
imports:
  - { provides: { program: bin/box64 }, probes: [["{root}/bin/box64", --version]] }
  - { provides: { program: box64 }, probes: [["{root}/box64", --version]] }
