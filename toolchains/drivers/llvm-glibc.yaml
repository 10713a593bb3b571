driver: llvm-linux
packages: { sysroot: "{glibcSysroot}-{glibc}-{arch}" }
libraryFolders: ["{sysroot}/usr/lib/{multiarch}", "{sysroot}/usr/lib"]
# Other systems keep these in their C library, so portable code does not name them.
libs: ["-Wl,--push-state,--as-needed", -lm, -lpthread, -ldl, "-Wl,--pop-state"]
stdlib: libstdc++
features:
  libstdc++: {}
  objc:
    packages: { objc: "libobjc-glibc-{glibc}-{arch}" }
    cflags: [-fobjc-runtime=gcc, -fexceptions, -isystem, "{objc.include}"]
    libs: ["{objc.library}"]
  gcc-libraries:
    arches: [x86_64, i386]
    askedBy: -lquadmath
    packages: { gccHeaders: "gcc-headers-{glibc}-{arch}" }
    cflags: [-idirafter, "{gccHeaders}"]
    # The sysroot has only the static library, which does not bring this along.
    libs: [-lm]
  static: { ldflags: [-static] }
