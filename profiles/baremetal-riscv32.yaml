description: 32-bit RISC-V (RV32IMAC), with picolibc
extends: baremetal
isLastChoice: true
arch: riscv32
triple: riscv32-unknown-elf
tripleCpu: riscv32
tripleSystem: elf
machine: 243
vars: { cpuFlag: -march=rv32imac, qemuCpu: riscv32, qemuOptions: "-M virt -bios none" }
