os: windows
format: pe
programSuffix: .exe
linkage: static
platform:
  names:
    cmakeSystem: Windows
    vcpkgSystem: MinGW
    rustSystem: "pc-windows-{abi}"
    pythonPlatform: "win-{arch}"
    pythonAbiPrefix: cp
    pythonModuleSuffix: "win_{arch}.pyd"
    pythonConfigMacro: MS_WINDOWS
    # As in MSYS2, whose shell is the one that Makefiles get here.
    unameSystem: MINGW64_NT-10.0
    unameOs: Msys
  systemVariables: { OS: Windows_NT }
  emulatorNames: { wine: [wine, wine64] }
  writesCrlf: true
  releaseArchive: zip
  ignoresCase: true
  extraSourceKinds: [rc, def]
  hasSeveralEntryPoints: true
  debugRefusal:
    cause: gdb has no stub for Windows on {arch}
    hint: Debug the same code with --target windows-gnu-x86_64.
  byArch:
    x86_64:
      names:
        {
          pythonPlatform: win-amd64,
          pythonModuleSuffix: win_amd64.pyd,
          dlltoolCpu: "i386:x86-64",
          lldEmulation: i386pep,
        }
      systemVariables: { PROCESSOR_ARCHITECTURE: AMD64 }
      debugRefusal: false
    arm64:
      names: { lldEmulation: arm64pe }
      systemVariables: { PROCESSOR_ARCHITECTURE: ARM64 }
    i386:
      names:
        { pythonPlatform: win32, pythonModuleSuffix: win32.pyd, lldEmulation: i386pe, unameSystem: MINGW32_NT-10.0 }
      systemVariables: { PROCESSOR_ARCHITECTURE: x86 }
runners:
  - { name: none, hosts: "windows-{arch}" }
  - { name: none, hosts: windows-arm64, arches: x86_64 }
  - { name: none, hosts: windows, arches: i386 }
  - &wine
    name: wine
    hosts: "linux-{arch}"
    packages: { wine: wine }
    command: ["{wine.wine}"]
    env: &utf8 # Arguments and file names reach a program as UTF-8.
      LOCPATH: "{wine}/usr/lib/locale"
      LC_CTYPE: hi_IN.UTF-8
      # LLVM's OpenMP aborts where Wine refuses to pin a thread.
      KMP_AFFINITY: disabled
  - { <<: *wine, hosts: macos, arches: x86_64, env: {} }
  - { <<: *wine, hosts: linux-x86_64, arches: i386, packages: { wine: wine-i386 } }
  - <<: *wine
    hosts: linux-x86_64
    arches: arm64
    packages: { wine: wine-arm64 }
    # An emulated Wine has no libraries to reach a display with, and cannot preload those of this machine.
    env: &emulated { <<: *utf8, DISPLAY: "", WAYLAND_DISPLAY: "", LD_PRELOAD: "" }
  - &box64
    name: box64
    kind: wine
    hosts: [linux-arm64, linux-x86_64]
    arches: x86_64
    packages: { box64: box64, wine: wine-x86_64 }
    command: ["{box64.program}", "{wine.wine}"]
    # At any log level, box64 complains of each arm64 library that it could have used for Wine and does not find.
    env: { <<: *emulated, BOX64_LD_LIBRARY_PATH: "{wine.lib}", BOX64_TRACE_FILE: /dev/null }
  - { <<: *box64, name: wine, hosts: linux-arm64 }
