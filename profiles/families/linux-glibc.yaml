extends: linux
abi: glibc
tripleSystem: linux(-gnu)?
glibc: "2.36"
glibcVersions: ["2.17", "2.28", "2.31", "2.36", "2.41"]
linkage: dynamic
vars:
  {
    system: "glibc-{glibc}-{arch}",
    glibcSysroot: sysroot-glibc,
    multiarch: "{cpu}-linux-gnu",
    zigTarget: "{cpu}-linux-gnu",
  }
platform:
  libc: glibc
  hasDebianPackages: true
  hasSanitizerRuntime: true
toolchains:
  - { driver: llvm-glibc-floor, hosts: [linux, macos], glibcs: &floors ["2.17", "2.28"] }
  - { name: zig, hosts: "*", glibcs: *floors, driver: zig-glibc, packages: { sysroot: "sysroot-glibc-2.31-{arch}" } }
  - driver: llvm-glibc
    arches: [x86_64, arm64]
    glibcs: &debian ["2.31", "2.36", "2.41"]
    features:
      libc++:
        packages: { libcxx: "libcxx-glibc-{glibc}-{arch}" }
        cflags: [-nostdinc++, -isystem, "{libcxx.include}"]
        ldflags: [-stdlib=libc++, "-L{libcxx.lib}"]
      shared-libc++:
        packages: { sharedCxx: "shared-libcxx-glibc-{glibc}-{arch}" }
        ldflags: ["-L{sharedCxx.lib}"]
        sharedLibraries: ["{sharedCxx.lib}/libc++.so.1"]
      Coverage:
        packages: { runtime: "compiler-rt-linux-{arch}" }
        flags: [-fprofile-instr-generate]
        cflags: [-fcoverage-mapping]
        ldflags: ["-resource-dir={runtime.resources}", "-Wl,--build-id"]
      sanitizers: &sanitizers
        packages: { runtime: "compiler-rt-linux-{arch}", symbolizer: llvm-reports }
        ldflags: ["-resource-dir={runtime.resources}"]
      Sanitize: { <<: *sanitizers, flags: ["-fsanitize=address,undefined", -fno-sanitize-recover=undefined] }
      sanitizer-runtime:
        <<: *sanitizers
        askedBy: -fsanitize=*
        mentionedAs: -fsanitize=|b_sanitize=
        cflags: [-idirafter, "{runtime.resources}/include"]
      gcov:
        askedBy: [--coverage, -coverage, -fprofile-arcs, -lgcov]
        packages: { runtime: "compiler-rt-linux-{arch}" }
        # It comes before any -lgcov, since GCC's has a few functions of the same names.
        ldflags:
          ["-resource-dir={runtime.resources}", -Xlinker, "{runtime.resources}/lib/linux/libclang_rt.profile-{cpu}.a"]
  - { name: gcc, hosts: linux, glibcs: *debian, driver: gcc-glibc }
  - { name: zig, hosts: "*", glibcs: *debian, driver: zig-glibc }
