# The store's clang for a project's own triple. The project's sysroot holds the C and C++ libraries and GCC's runtime.
driver: llvm
linkDepfile: true
stdlib: libstdc++
features:
  libstdc++: {}
  libc++: { flags: [-stdlib=libc++] }
  static: { ldflags: [-static] }
