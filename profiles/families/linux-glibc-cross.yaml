# Processors whose sysroot comes from Debian's -cross packages. LLVM's own runtimes are not packaged that way.
extends: linux-glibc
vars: { glibcSysroot: sysroot-glibc-cross }
toolchains:
  - driver: llvm-glibc
