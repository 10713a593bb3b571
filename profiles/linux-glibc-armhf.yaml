description: Linux with glibc on 32-bit arm with hardware floats
extends: linux-glibc-cross
arch: armhf
triple: arm-linux-gnueabihf
tripleCpu: arm(v[67]\w*)?|thumbv7\w*
tripleSystem: linux-gnueabihf
machine: 40
vars: { cpu: arm, qemuCpu: arm, multiarch: arm-linux-gnueabihf, zigTarget: arm-linux-gnueabihf }
