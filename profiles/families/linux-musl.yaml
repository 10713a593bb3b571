extends: linux
abi: musl
tripleSystem: linux-musl
linkage: static
platform:
  libc: musl
  names:
    # A plain `linux` tag would let pip install a musl wheel on a glibc machine.
    pythonPlatform: "musllinux_1_2-{wheelCpu}"
    pythonModuleSuffix: "{multiarchCpu}-linux-musl.so"
  byArch:
    armhf: { names: { pythonModuleSuffix: arm-linux-musleabihf.so } }
toolchains:
  - driver: llvm
    packages: { sysroot: "sysroot-musl-{arch}", runtime: "compiler-rt-linux-{arch}" }
    flags: [-rtlib=compiler-rt, -Qunused-arguments]
    ldflags: ["-resource-dir={runtime.resources}", -unwindlib=none]
    libraryFolders: ["{sysroot}/usr/lib"]
    linkDepfile: true
    stdlib: libc++
    features:
      static: { ldflags: [-static] }
      libc++:
        packages: { libcxx: "libcxx-musl-{arch}" }
        cflags: [-nostdinc++, -isystem, "{libcxx.include}"]
        ldflags: [-stdlib=libc++, -unwindlib=libunwind, "-L{libcxx.lib}"]
      shared-libc++:
        packages: { sharedCxx: "shared-libcxx-musl-{arch}" }
        ldflags: ["-L{sharedCxx.lib}"]
        sharedLibraries: ["{sharedCxx.lib}/libc++.so.1"]
      Coverage:
        packages: { profile: "profile-runtime-musl-{arch}" }
        cflags: [-fprofile-instr-generate, -fcoverage-mapping]
        ldflags: [-noprofilelib, "-Wl,--build-id,-u,__llvm_profile_runtime"]
        libs: ["{profile.library}"]
  - { name: zig, hosts: "*", driver: zig-musl }
