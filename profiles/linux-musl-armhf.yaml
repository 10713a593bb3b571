description: any Linux on 32-bit ARMv7 with hardware floats, static with musl
extends: linux-musl-source
arch: armhf
triple: armv7-linux-musleabihf
tripleCpu: arm|(arm|thumb)v7\w*
tripleSystem: linux-musleabihf
machine: 40
vars: { qemuCpu: arm }
