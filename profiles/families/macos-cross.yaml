# It needs no Apple SDK. One that --sysroot names takes the place of the headers and stubs, and adds the frameworks.
extends: macos
isLastChoice: true
tripleSystem: (macosx?|darwin)[\d.]*
platform:
  names:
    cmakeSystemVersion: 22.0.0
    autoconfHost: "{rustCpu}-apple-darwin22"
    cmakeCpu: "{arch}"
    mesonSystem: darwin
    goSystem: darwin
    rustSystem: apple-darwin
    unameCpu: "{arch}"
  byArch:
    x86_64: { names: { rustCpu: x86_64 } }
    arm64: { names: { mesonCpuFamily: aarch64, rustCpu: aarch64 } }
  # Without an answer, CMake takes the system for one that has no rpaths.
  systemCommands: { sw_vers: "13.0" }
  hasDeterministicAr: true
  hasSanitizerRuntime: false
  universalName: macos-universal
toolchains:
  - driver: llvm
    hosts: [linux, macos]
    without: [releases]
    packages: { sysroot: "sysroot-macos-{arch}", runtime: "sysroot-macos-{arch}", macho: llvm-macho }
    tools:
      install_name_tool: ["{macho.bin}/llvm-install-name-tool"]
      otool: ["{macho.bin}/llvm-otool"]
      lipo: ["{macho.bin}/llvm-lipo"]
      ld: ["{macho.bin}/ld64.lld"]
    flags: [-isysroot, "{sysroot}", "-B{macho.bin}", -Qunused-arguments]
    ldflags: ["-Wl,-adhoc_codesign,-headerpad_max_install_names"]
    # libSystem has most of the compiler's runtime.
    libs: [-lSystem, "{runtime.runtime}"]
    stdlib: libc++
    features:
      libc++:
        packages: { libcxx: "libcxx-for-macos-{arch}" }
        cflags: [-nostdinc++, -isystem, "{libcxx.include}"]
        ldflags: ["-L{libcxx.lib}"]
      objc: {}
    hints:
      - match: framework not found|'[A-Z]\w+/\w+\.h' file not found
        say: Apple's frameworks are only in its SDK. Name your copy with --sysroot.
