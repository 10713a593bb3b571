description: Linux with glibc on 32-bit x86
extends: linux-glibc-cross
arch: i386
triple: i686-linux-gnu
tripleCpu: i[3-6]86
# Debian builds for the i686, and i386 is its name for the whole family.
sysrootCpu: i[36]86
machine: 3
vars: { cpu: i686, qemuCpu: i386, multiarch: i386-linux-gnu, zigTarget: x86-linux-gnu }
