description: Linux with glibc on arm64
extends: linux-glibc
standard: true
arch: arm64
triple: aarch64-linux-gnu
machine: 183
vars: { cpu: aarch64, qemuCpu: aarch64 }
