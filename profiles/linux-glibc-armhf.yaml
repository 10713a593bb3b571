description: Linux with glibc on 32-bit arm with hardware floats
extends: linux-glibc-cross
arch: armhf
triple: arm-linux-gnueabihf
tripleCpu: arm(v[67]\w*)?|thumbv7\w*
# Debian builds for little-endian ARMv7-A.
sysrootCpu: arm|(arm|thumb)v7(a|l|hl|ve)?
tripleSystem: linux-gnueabihf
machine: 40
vars: { cpu: arm, qemuCpu: arm, multiarch: arm-linux-gnueabihf, zigTarget: arm-linux-gnueabihf }
