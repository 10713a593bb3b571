description: any Linux on ARMv6 with hardware floats, as in a Raspberry Pi Zero, static with musl
extends: linux-musl-source
arch: armv6
triple: armv6kz-linux-musleabihf
tripleCpu: armv6(k|kz|l)?
tripleSystem: linux-musleabihf
machine: 40
vars: { qemuCpu: arm }
runners:
  - name: qemu
    hosts: linux
    packages: { qemu: qemu, binfmt: binfmt }
    command: ["{qemu.bin}/qemu-arm", -cpu, arm1176, -L, "{libraryRoot}"]
