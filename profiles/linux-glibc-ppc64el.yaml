description: Linux with glibc on little-endian 64-bit POWER
extends: linux-glibc-cross
arch: ppc64el
triple: powerpc64le-linux-gnu
tripleCpu: (powerpc|ppc)64le
machine: 21
vars: { cpu: powerpc64le, qemuCpu: ppc64le, multiarch: powerpc64le-linux-gnu, zigTarget: powerpc64le-linux-gnu }
