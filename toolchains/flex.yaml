name: flex
description: flex, with its own M4
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 5
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [flex, libfl-dev, m4, patchelf, libc6, libgcc-s1, libstdc++6]
        keep: ["usr/bin/{flex,m4,patchelf}", usr/include/FlexLexer.h, "{host.lib}/*.so*"]
        drop: ["{host.lib}/libfl.*"]
    steps:
      - script:
          bin/flex: |
            #!/bin/sh
            export M4="${0%/*}/../usr/bin/m4"
            exec "${0%/*}/../usr/bin/flex" "$@"
          bin/flex++: |
            #!/bin/sh
            exec "${0%/*}/flex" -+ "$@"
      - link: { bin/lex: flex }
    bind: [usr/bin/*]
    provides: { bin: bin, include: usr/include }
    probes: [["{root}/bin/lex", --version]]
