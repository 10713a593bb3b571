description: Arm Cortex-M0 and M0+, with picolibc
extends: baremetal
isLastChoice: true
arch: armv6m
triple: thumbv6m-none-eabi
tripleCpu: (arm|thumb)v6m
tripleSystem: eabi
machine: 40
vars:
  {
    cpuFlag: -mcpu=cortex-m0,
    qemuCpu: arm,
    qemuOptions: "-M microbit -global nrf51-soc.sram-size=0x100000 -global nrf51-soc.flash-size=0x100000",
  }
