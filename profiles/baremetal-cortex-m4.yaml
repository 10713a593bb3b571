description: Arm Cortex-M4, with picolibc
extends: baremetal
isLastChoice: true
arch: armv7em
triple: thumbv7em-none-eabi
tripleCpu: (arm|thumb)v7em
tripleSystem: eabi(hf)?
machine: 40
vars: { cpuFlag: -mcpu=cortex-m4, qemuCpu: arm, qemuOptions: "-M mps2-an386" }
