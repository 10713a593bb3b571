# Fil-C has its own C library and ABI, and its programs name the loader in the store. So it serves only the host.
packages: { filc: filc, llvm: llvm }
tools:
  cc: ["{filc.cc}"]
  cxx: ["{filc.cxx}"]
  ar: ["{llvm.bin}/llvm-ar"]
  ranlib: ["{llvm.bin}/llvm-ranlib"]
flags: [-fdiagnostics-color=always]
stdlib: libc++
features:
  libc++: {}
  static: { ldflags: [-static] }
