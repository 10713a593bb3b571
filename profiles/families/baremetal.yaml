# Microcontrollers. A project's own linker script takes the place of the default one, and picolibc's start-up code is
# linked only where the script asks for a `_start` that the project does not define.
os: baremetal
abi: none
format: elf
programSuffix: .elf
sharedLibraries: false
linkage: static
platform:
  names: { mesonSystem: none, conanSystem: baremetal, goSystem: none }
  cmakePlatformVariables: []
  extraSourceKinds: [ld]
  flashImages: { .bin: binary, .hex: ihex }
  debugRefusal: { cause: gdb is not set up for emulated boards, hint: Debug the same code with --target host. }
  byArch:
    armv6m:
      { names: { autoconfHost: arm-none-eabi, mesonCpuFamily: arm, rustCpu: thumbv6m, conanCpu: armv6, vcpkgCpu: arm } }
    armv7em:
      {
        names: { autoconfHost: arm-none-eabi, mesonCpuFamily: arm, rustCpu: thumbv7em, conanCpu: armv7, vcpkgCpu: arm },
      }
    riscv32: { names: { rustCpu: riscv32imac, rustSystem: unknown-none-elf } }
toolchains:
  - driver: llvm
    without: [releases, std-modules]
    packages: { sysroot: "sysroot-picolibc-{qemuCpu}" }
    flags: ["{cpuFlag}", -Qunused-arguments]
    cflags: [-ffunction-sections, -fdata-sections]
    ldflags: [-nostdlib, "-Wl,--gc-sections,--default-script=crossway.ld"]
    libs: [-lcrt0-semihost, -lc, -lsemihost, -lgcc]
    linkDepfile: true
    stdlib: libc++
    features:
      # The language is there, and its library is not.
      libc++: { cflags: [-nostdinc++, -fno-exceptions, -fno-rtti, -fno-threadsafe-statics] }
    hints:
      - match: "'[a-z_]+' file not found|undefined symbol: (operator (new|delete)|__cxa_|std::)"
        say: Bare-metal targets have no C++ library. Use C's headers, and define what the linker misses.
runners:
  - name: qemu
    kind: board
    hosts: linux
    packages: { qemuSystem: "qemu-system-{qemuCpu}" }
    command: ["{node}", "{crossway}/dist/board.cjs", "{qemuSystem.program}", "{qemuOptions}"]
