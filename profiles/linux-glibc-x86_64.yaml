description: Linux with glibc on x86_64
extends: linux-glibc
standard: true
arch: x86_64
triple: x86_64-linux-gnu
machine: 62
vars: { cpu: x86_64, qemuCpu: x86_64 }
