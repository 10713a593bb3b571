# What a triple says of a project's own profile that extends no other. In each list, the first pattern that fits counts.

# `match` is the end of the triple. `facts` are keys of a profile.
systems:
  - { match: linux-musl\w*, facts: { extends: linux, os: linux, abi: musl } }
  - { match: linux-(uclibc)\w*, facts: { extends: linux, os: linux, abi: uclibc } }
  - { match: linux-android\w*, facts: { os: linux, abi: android } }
  - { match: linux(-gnu\w*)?, facts: { extends: linux, os: linux, abi: glibc } }
  - { match: mingw32\w*|windows-gnu\w*, facts: { os: windows, abi: gnu, format: pe, programSuffix: .exe } }
  - { match: "(darwin|macosx?)[\\d.]*", facts: { os: macos, abi: darwin, format: macho } }
  - { match: "freebsd[\\d.]*", facts: { os: freebsd, abi: freebsd } }
  - { match: wasi\w*, facts: { os: wasi, abi: wasi, format: wasm, programSuffix: .wasm, sharedLibraries: false } }
  - { match: eabi(hf)?|elf|none, facts: { os: baremetal, abi: none, sharedLibraries: false } }

# `match` is the first word of the triple. `machine` is ELF's code, and `qemuCpu` is set where the store has that qemu.
processors:
  - { match: x86_64|amd64, arch: x86_64, machine: 62, qemuCpu: x86_64 }
  - { match: "i[3-6]86", arch: i386, machine: 3, qemuCpu: i386 }
  - { match: aarch64|arm64, arch: arm64, machine: 183, qemuCpu: aarch64 }
  - { match: (arm|thumb)(v\w+)?(?<!eb), arch: arm, machine: 40, qemuCpu: arm }
  - { match: riscv64\w*, arch: riscv64, machine: 243, qemuCpu: riscv64 }
  - { match: riscv32\w*, arch: riscv32, machine: 243 }
  - { match: powerpc64le|ppc64le, arch: ppc64el, machine: 21, qemuCpu: ppc64le }
  - { match: s390x, arch: s390x, machine: 22, qemuCpu: s390x }
  - { match: loongarch64, arch: loongarch64, machine: 258, qemuCpu: loongarch64 }
  - { match: mips64el, arch: mips64el, machine: 8, qemuCpu: mips64el }
