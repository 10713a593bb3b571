description: any Linux on 64-bit RISC-V, static with musl
extends: linux-musl-source
arch: riscv64
triple: riscv64-linux-musl
machine: 243
vars: { qemuCpu: riscv64 }
