description: any Linux on arm64, static with musl
extends: linux-musl
standard: true
arch: arm64
triple: aarch64-linux-musl
machine: 183
vars: { cpu: aarch64, qemuCpu: aarch64 }
