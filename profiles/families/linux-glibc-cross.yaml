# Processors whose sysroot comes from Debian's -cross packages. LLVM's own runtimes are not packaged that way.
extends: linux-glibc
glibcVersions: ["2.31", "2.36", "2.41"]
vars: { glibcSysroot: sysroot-glibc-cross }
toolchains:
  - driver: llvm-glibc
    notOn: { hosts: windows, arches: [ppc64el, s390x], since: LLVM's release for Windows lacks that processor }
    features:
      Coverage:
        packages: { profile: "profile-runtime-glibc-cross-2.31-{arch}" }
        cflags: [-fprofile-instr-generate, -fcoverage-mapping]
        ldflags: [-noprofilelib, "-Wl,--build-id,-u,__llvm_profile_runtime"]
        libs: ["{profile.library}"]
      # Debian ships the runtime for i386 with that for x86_64.
      sanitizers: &sanitizers
        arches: i386
        packages: { runtime: compiler-rt-linux-x86_64, symbolizer: llvm-reports }
        ldflags: ["-resource-dir={runtime.resources}"]
      Sanitize: { <<: *sanitizers, flags: ["-fsanitize=address,undefined", -fno-sanitize-recover=undefined] }
      sanitizer-runtime:
        <<: *sanitizers
        askedBy: -fsanitize=*
        mentionedAs: -fsanitize=|b_sanitize=
        cflags: [-idirafter, "{runtime.resources}/include"]
