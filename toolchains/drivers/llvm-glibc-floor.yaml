# For a glibc that is older than any of Debian's. It has no GCC, so the runtimes are LLVM's, linked statically.
driver: llvm-linux
without: [releases, openmp, shared-openmp]
packages: { sysroot: "sysroot-glibc-floor-{glibc}-{arch}", runtime: "compiler-rt-linux-{arch}" }
flags: [-rtlib=compiler-rt, -Qunused-arguments]
ldflags: ["-resource-dir={runtime.resources}", -unwindlib=none]
libraryFolders: ["{sysroot}/usr/lib/{multiarch}"]
libs: ["-Wl,--push-state,--as-needed", -lm, -lpthread, -ldl, -lrt, "-Wl,--pop-state"]
stdlib: libc++
features:
  static: { refusal: { cause: "glibc {glibc} has no static libraries here", hint: Build a musl target. } }
  libc++:
    packages: { libcxx: "libcxx-for-glibc-floor-{glibc}-{arch}" }
    cflags: [-nostdinc++, -isystem, "{libcxx.include}"]
    ldflags: [-stdlib=libc++, -unwindlib=libunwind, "-L{libcxx.lib}"]
  shared-libc++:
    packages: { sharedCxx: "shared-libcxx-for-glibc-floor-{glibc}-{arch}" }
    ldflags: ["-L{sharedCxx.lib}"]
    sharedLibraries: ["{sharedCxx.lib}/libc++.so.1"]
