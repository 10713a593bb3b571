description: any Linux on x86_64, static with musl
extends: linux-musl
standard: true
arch: x86_64
triple: x86_64-linux-musl
machine: 62
vars: { cpu: x86_64, qemuCpu: x86_64 }
