# What holds for a system until its family says otherwise, and the facts of each processor.
# src/target/platform.ts explains the keys.
platform:
  names:
    cmakeSystem: Generic
    cmakeCpu: "{triple.cpu}"
    mesonSystem: "{os}"
    mesonCpuFamily: "{triple.cpu}"
    goSystem: "{os}"
    rustCpu: "{triple.cpu}"
    rustSystem: "{triple.rest}"
    conanSystem: "{cmakeSystem}"
    conanCpu: "{arch}"
    vcpkgSystem: "{cmakeSystem}"
    vcpkgCpu: "{arch}"
    debianCpu: "{arch}"
    multiarchCpu: "{arch}"
    wheelCpu: "{arch}"
    pythonPlatform: "{os}-{arch}"
    pythonAbiPrefix: cpython-
    pythonModuleSuffix: "{arch}-{os}.so"
    unameSystem: "{cmakeSystem}"
    unameCpu: "{wheelCpu}"
    dlltoolCpu: "{arch}"
  releaseArchive: tar
  dialect: gnu
  hasDeterministicAr: true
  baseLibraries: (ld(64|-[\w-]+)?|lib(c|m|dl|rt|pthread|util|resolv|anl|mvec|BrokenLocale|gcc_s|stdc\+\+))\.so(\.\d+)*
  debugRunnerHint: Debugging it requires Wine on an x86_64 host.
  byArch:
    x86_64:
      names: { goCpu: amd64, nodeCpu: x64, debianCpu: amd64, vcpkgCpu: x64 }
    arm64:
      names: { goCpu: arm64, nodeCpu: arm64, multiarchCpu: aarch64, wheelCpu: aarch64, conanCpu: armv8 }
    i386:
      names:
        {
          goCpu: "386",
          nodeCpu: ia32,
          mesonCpuFamily: x86,
          rustCpu: i686,
          wheelCpu: i686,
          conanCpu: x86,
          vcpkgCpu: x86,
        }
    armhf:
      names:
        goCpu: arm
        nodeCpu: arm
        mesonCpuFamily: arm
        rustCpu: armv7
        multiarchCpu: arm
        wheelCpu: armv7l
        conanCpu: armv7hf
        vcpkgCpu: arm
    armv6:
      names: { goCpu: arm, mesonCpuFamily: arm, rustCpu: arm, multiarchCpu: arm, wheelCpu: armv6l, vcpkgCpu: arm }
    ppc64el:
      names:
        goCpu: ppc64le
        nodeCpu: ppc64
        mesonCpuFamily: ppc64
        multiarchCpu: powerpc64le
        wheelCpu: ppc64le
        conanCpu: ppc64le
        vcpkgCpu: ppc64le
    riscv64:
      names: { goCpu: riscv64, nodeCpu: riscv64, rustCpu: riscv64gc }
    s390x:
      names: { goCpu: s390x, nodeCpu: s390x }
      pointerSize: 8
    mips64el:
      names: { goCpu: mips64le, mesonCpuFamily: mips64, conanCpu: mips64 }
    mipsel:
      names: { goCpu: mipsle, mesonCpuFamily: mips, conanCpu: mips }
    arm:
      names: { goCpu: arm, nodeCpu: arm, mesonCpuFamily: arm, conanCpu: armv7 }
    wasm32:
      names: { conanCpu: wasm }
