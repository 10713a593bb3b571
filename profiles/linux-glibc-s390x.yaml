description: Linux with glibc on IBM Z, which is big-endian
extends: linux-glibc-cross
arch: s390x
triple: s390x-linux-gnu
machine: 22
vars: { cpu: s390x, qemuCpu: s390x, multiarch: s390x-linux-gnu, zigTarget: s390x-linux-gnu }
