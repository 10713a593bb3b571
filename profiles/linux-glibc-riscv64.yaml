description: Linux with glibc on 64-bit RISC-V
extends: linux-glibc-cross
arch: riscv64
triple: riscv64-linux-gnu
machine: 243
vars: { cpu: riscv64, qemuCpu: riscv64, multiarch: riscv64-linux-gnu, zigTarget: riscv64-linux-gnu }
