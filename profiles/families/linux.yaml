os: linux
format: elf
platform:
  isUnix: true
  names:
    cmakeSystem: Linux
    rustSystem: "unknown-linux-{triple.last}"
    pythonPlatform: "linux-{wheelCpu}"
    pythonModuleSuffix: "{multiarchCpu}-linux-gnu.so"
    unameOs: GNU/Linux
  emulatorNames: { qemu: ["qemu-{qemuCpu}", "qemu-{qemuCpu}-static"] }
  extraSourceKinds: [ld]
  hasSplitLibc: true
  tracers: [strace, valgrind, perf]
  debugRunnerHint: Use --runner qemu.
  byArch:
    armhf: { names: { pythonModuleSuffix: arm-linux-gnueabihf.so } }
runners:
  - { name: none, hosts: "linux-{arch}" }
  - &box64
    name: box64
    hosts: linux-arm64
    arches: x86_64
    suits:
      abi: glibc
      linkage: dynamic
      otherwise: box64 is made for dynamic glibc programs, and others may crash or end with a wrong status; --runner qemu runs them all
    packages: { box64: box64, binfmt: binfmt }
    command: ["{box64.program}"]
    env: { BOX64_LD_LIBRARY_PATH: "{libraries}" }
  - name: qemu
    hosts: linux
    onlyWith: qemuCpu
    packages: { qemu: qemu, binfmt: binfmt }
    command: ["{qemu.bin}/qemu-{qemuCpu}", -L, "{libraryRoot}"]
    # The leak check needs ptrace, which qemu lacks, and would fail every sanitized program as it exits.
    env: { LSAN_OPTIONS: detect_leaks=0 }
  - { <<: *box64, hosts: linux-x86_64, auto: false }
