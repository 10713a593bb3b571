# Processors for which musl and the compiler's runtime are built from source.
extends: linux
abi: musl
isLastChoice: true
tripleSystem: linux-musl
linkage: static
toolchains:
  - driver: llvm-linux
    hosts: linux
    without: [releases]
    packages: { sysroot: "sysroot-musl-source-{arch}", runtime: "sysroot-musl-source-{arch}" }
    flags: [-rtlib=compiler-rt, -Qunused-arguments]
    libcWarnings: [long-long]
    # As in linux-musl.yaml.
    ldflags: ["-resource-dir={runtime.resources}", -unwindlib=none, "-Wl,-z,stack-size=8388608"]
    libraryFolders: ["{sysroot}/usr/lib"]
    stdlib: libc++
    features:
      static: { ldflags: [-static] }
      libc++:
        packages: { libcxx: "libcxx-for-musl-source-{arch}" }
        cflags: [-nostdinc++, -isystem, "{libcxx.include}"]
        ldflags: [-stdlib=libc++, -unwindlib=libunwind, "-L{libcxx.lib}"]
