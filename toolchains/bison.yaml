name: bison
description: GNU Bison, with its own M4
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 6
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [bison, m4, patchelf, libc6, libgcc-s1, libstdc++6]
        keep: ["usr/bin/{bison,m4,patchelf}", usr/share/bison, "{host.lib}/*.so*"]
    steps:
      - script:
          bin/bison: |
            #!/bin/sh
            usr=${0%/*}/../usr
            export BISON_PKGDATADIR="$usr/share/bison" M4="$usr/bin/m4"
            exec "$usr/bin/bison" "$@"
          bin/yacc: |
            #!/bin/sh
            exec "${0%/*}/bison" -y "$@"
    bind: [usr/bin/*]
    provides: { bin: bin }
    probes: [["{root}/bin/yacc", --version]]
