# Debian's GCC from the store. A route adds the package that has the role `gcc`.
compiler: gcc
tools:
  cc: ["{gcc.bin}/gcc"]
  cxx: ["{gcc.bin}/g++"]
  ar: ["{gcc.bin}/ar"]
  ranlib: ["{gcc.bin}/ranlib"]
  nm: ["{gcc.bin}/nm"]
  strip: ["{gcc.bin}/strip"]
  objcopy: ["{gcc.bin}/objcopy"]
flags: [-fdiagnostics-color=always]
stdlib: libstdc++
features:
  libstdc++: {}
  static: { ldflags: [-static] }
  Coverage: { flags: [--coverage] }
