description: any Linux on 32-bit x86, static with musl
extends: linux-musl-source
arch: i386
triple: i686-linux-musl
tripleCpu: i[3-6]86
sysrootCpu: i[36]86
machine: 3
vars: { qemuCpu: i386 }
