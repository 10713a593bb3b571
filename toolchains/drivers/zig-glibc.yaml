driver: zig
# Zig links against stubs. The sysroot holds the libraries that the program then runs on.
packages: { sysroot: "{glibcSysroot}-{glibc}-{arch}" }
flags: [-target, "{zigTarget}.{glibc}"]
libraryFolders: ["{sysroot}/usr/lib/{multiarch}"]
features:
  static:
    refusal: { cause: zig cannot link glibc statically, hint: Build a musl target or use --toolchain clang. }
