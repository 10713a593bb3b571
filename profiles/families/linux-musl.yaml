extends: linux
abi: musl
tripleSystem: linux-musl
linkage: static
vars: { system: "musl-{arch}" }
platform:
  libc: musl
  names:
    # A plain `linux` tag would let pip install a musl wheel on a glibc machine.
    pythonPlatform: "musllinux_1_2-{wheelCpu}"
    pythonModuleSuffix: "{multiarchCpu}-linux-musl.so"
  byArch:
    armhf: { names: { pythonModuleSuffix: arm-linux-musleabihf.so } }
toolchains:
  - driver: llvm-linux
    packages: { sysroot: "sysroot-musl-{arch}", runtime: "compiler-rt-linux-{arch}" }
    flags: [-rtlib=compiler-rt, -Qunused-arguments]
    # In macros such as isnan, under -std=c89 -pedantic.
    libcWarnings: [long-long]
    ldflags:
      - "-resource-dir={runtime.resources}"
      - -unwindlib=none
      # musl takes the size of a thread's stack from the program. Its own default is 128 KiB, and glibc's is this.
      - "-Wl,-z,stack-size=8388608"
    libraryFolders: ["{sysroot}/usr/lib"]
    stdlib: libc++
    hints:
      - match: "'(execinfo|error|argp|obstack|mcheck|printf|fpu_control|sys/(queue|cdefs)|gnu/[a-z-]*)\\.h' file not found"
        say: That header is glibc's, and musl does not have it. Build a linux-glibc target, or turn off what needs it.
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
      gcc-libraries:
        askedBy: [-latomic, -lgcc, -lgcc_s, -lgcc_eh, -lssp*, -lstdc++fs, -lstdc++exp, -lsupc++, -lcrypt]
        mentionedAs: (\b|-l)(atomic|ssp|crypt|gcc_s|gcc_eh)\b|-lgcc|stack-protector|c\+\+fs
        packages: { gccLibraries: "gcc-libraries-{system}" }
        # Given to the linker itself, the folder is searched after the sysroot's.
        ldflags: [-Xlinker, "-L{gccLibraries}"]
      gcov:
        askedBy: [--coverage, -coverage, -fprofile-arcs, -lgcov]
        packages: { gcov: "gcov-runtime-{system}" }
        ldflags: ["-resource-dir={gcov}", "-L{gcov}"]
  - { name: zig, hosts: "*", driver: zig-musl }
