name: qemu
description: qemu-user, which runs Linux programs of other processors
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 71
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: qemu-user
        keep: "usr/bin/qemu-{x86_64,aarch64,arm,i386,riscv64,ppc64le,s390x,loongarch64,mips64el}"
    provides: { bin: usr/bin }
    probes: [["{root}/usr/bin/qemu-aarch64", --version]]
imports:
  - { provides: { bin: bin }, probes: [["{root}/bin/qemu-aarch64", --version]] }
  - { provides: { bin: ., emulator: qemu-aarch64 }, probes: [["{root}/qemu-aarch64", --version]] }
