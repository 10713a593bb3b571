os: linux
format: elf
runners:
  - { name: none, hosts: "linux-{arch}" }
  - name: qemu
    hosts: linux
    packages: { qemu: qemu }
    command: ["{qemu.bin}/qemu-{qemuCpu}", -L, "{sysroot}"]
