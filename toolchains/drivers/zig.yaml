# Zig builds the target's C and C++ libraries on first use, and keeps them in its own folder of the cache.
packages: { zig: zig }
tools:
  cc: ["{zig.zig}", cc]
  cxx: ["{zig.zig}", c++]
  ar: ["{zig.zig}", ar]
  ranlib: ["{zig.zig}", ranlib]
env: { ZIG_GLOBAL_CACHE_DIR: "{cache}/zig-v1", ZIG_LOCAL_CACHE_DIR: "{cache}/zig-v1" }
# Unlike other compilers, it traps undefined behaviour unless it optimises.
flags: [-fno-sanitize=undefined, -fdiagnostics-color=always]
cflags: [-ffile-compilation-dir=.]
# Building its libraries would print their warnings.
ldflags: [-w]
stdlib: libc++
features:
  libc++: {}
