driver: gcc
packages: { gcc: "gcc-glibc-{glibc}-{arch}", sysroot: "{glibcSysroot}-{glibc}-{arch}" }
flags: ["--sysroot={sysroot}"]
libs: ["-Wl,--push-state,--as-needed", -lm, -lpthread, -ldl, "-Wl,--pop-state"]
libraryFolders: ["{sysroot}/usr/lib/{multiarch}", "{sysroot}/usr/lib"]
linkDepfile: true
features:
  sanitizers: &sanitizers
    arches: [x86_64, arm64]
    ldflags: [-static-libasan, -static-libubsan, -static-libtsan]
  sanitizer-runtime: { <<: *sanitizers, askedBy: -fsanitize=* }
  Sanitize: { <<: *sanitizers, flags: ["-fsanitize=address,undefined", -fno-sanitize-recover=undefined] }
  # The compiler links it, and the sysroot lacks it at run time.
  openmp: &openmp
    askedBy: [-fopenmp, -lgomp]
    mentionedAs: openmp
    packages: { openmp: "libgomp-{glibc}-{arch}" }
    sharedLibraries: ["{openmp.lib}/libgomp.so.1"]
  shared-openmp: *openmp
