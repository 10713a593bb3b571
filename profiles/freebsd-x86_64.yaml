description: FreeBSD 14 and later on x86_64
extends: freebsd
isLastChoice: true
arch: x86_64
triple: x86_64-unknown-freebsd14
machine: 62
toolchains:
  - driver: llvm-linux
    hosts: [linux, macos]
    without: [releases, openmp, shared-openmp]
    packages: { sysroot: sysroot-freebsd-x86_64 }
    flags: [-Qunused-arguments]
    libraryFolders: ["{sysroot}/usr/lib"]
    libs: ["-Wl,--push-state,--as-needed", -lm, -lpthread, "-Wl,--pop-state"]
    stdlib: libc++
    features:
      static: { refusal: { cause: FreeBSD's static libraries are not in the store, hint: Leave "linkage" out. } }
      libc++:
        packages: { libcxx: libcxx-for-freebsd-x86_64 }
        cflags: [-nostdinc++, -isystem, "{libcxx.include}"]
        ldflags: ["-L{libcxx.lib}"]
        libs: ["{libcxx.lib}/libc++.a", "{libcxx.lib}/libunwind.a"]
