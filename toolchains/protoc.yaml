name: protoc
description: the compiler of Protocol Buffers, in the version of the catalog's library
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 8
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian:
          [
            protobuf-compiler,
            libprotoc32t64,
            libprotobuf32t64,
            libprotobuf-dev,
            zlib1g,
            patchelf,
            libc6,
            libgcc-s1,
            libstdc++6,
          ]
        keep: ["usr/bin/{protoc,patchelf}", "usr/include/**/*.proto", "{host.lib}/*.so*"]
    steps:
      - link: { bin/protoc: ../usr/bin/protoc }
    bind: [usr/bin/protoc]
    provides: { bin: bin, program: usr/bin/protoc }
    probes: [["{root}/usr/bin/protoc", --version]]
