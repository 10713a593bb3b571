name: qemu-system-{cpu}
description: qemu's emulator of whole {cpu} boards
for:
  - - { cpu: arm, package: qemu-system-arm }
    - { cpu: riscv32, package: qemu-system-riscv }
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 45
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: ["{package}", patchelf]
        depends: true
        # Firmware, and what only maintainer scripts use.
        skip: [qemu-system-data, ipxe-qemu, opensbi, debconf, dpkg, adduser, passwd, "systemd*", "perl*", ucf]
        keep: ["usr/bin/{patchelf,qemu-system-{cpu}}", "{host.lib}/*.so*"]
    bind: ["usr/bin/qemu-system-{cpu}"]
    provides: { program: "usr/bin/qemu-system-{cpu}" }
    probes: [["{root}/usr/bin/qemu-system-{cpu}", --version]]
