driver: zig
# Only for the loader, which a program with shared libraries runs through.
packages: { sysroot: "sysroot-musl-{arch}" }
flags: [-target, "{cpu}-linux-musl"]
libraryFolders: ["{sysroot}/usr/lib"]
features:
  static: { ldflags: [-static] }
