# The store's clang, sealed from the host: a profile adds its sysroot and runtimes.
name: clang
packages: { llvm: llvm }
tools:
  cc: ["{llvm.bin}/clang"]
  cxx: ["{llvm.bin}/clang++"]
  ar: ["{llvm.bin}/llvm-ar"]
  ranlib: ["{llvm.bin}/llvm-ranlib"]
  nm: ["{llvm.bin}/llvm-nm"]
  strip: ["{llvm.bin}/llvm-strip"]
  objcopy: ["{llvm.bin}/llvm-objcopy"]
  rc: ["{llvm.bin}/llvm-rc", -no-preprocess, -C, "65001", -FO, "{out}", "{in}"]
  scan: ["{llvm.bin}/clang-scan-deps"]
flags: ["--target={triple}", "--sysroot={sysroot}", --no-default-config, -fdiagnostics-color=always]
cflags: [-ffile-compilation-dir=.]
ldflags: [-fuse-ld=lld]
features:
  std-modules: { packages: { modules: libcxx-modules }, moduleFolder: "{modules.folder}" }
hints:
  - match: libclang_rt\.(a|ub|t|m|l|hwa)san|unsupported option '-fsanitize=|does not support sanitizer arguments
    say: >-
      The project's flags ask for a sanitizer, and only host and glibc on x86_64, arm64 and i386 have a runtime for one.
      For other targets, turn off the project's option for it, or try -c Release.
    workaround: { withoutOptions: "saniti[sz]|(^|_)(a|ub|t|m|l)san($|_)", since: the target has no sanitizer runtime }
  - match: evex512|avx512(er|pf)|prefetchwt1|outside the valid range of values|missing-template-arg-list-after-template-kw|invalid-specialization|undefined template 'std::char_traits
    say: Newer releases of clang have dropped or refuse what this code uses. Try --toolchain clang-19, clang-18 or gcc.
    workaround: { toolchain: clang-19, since: newer releases of clang refuse what the project uses }
  - match: error.*\[.*-W(implicit-int|int-conversion|incompatible-[a-z-]*pointer-types|return-mismatch)
    say: >-
      Older compilers only warned of this. Add -Wno-error= and the warning's name to "cflags", or try
      --toolchain clang-19 or gcc.
  - match: \[.*-Werror,-W
    say: >-
      The build makes warnings errors, and each compiler and target has warnings of its own. Add -Wno-error to "cflags",
      or try --toolchain gcc.
  - match: clang/\d+/include/\w+intrin\.h:\d+:\d+:.{0,20}error
    say: A macro of the project may have the name of a parameter in clang's own headers. Try --toolchain gcc.
    workaround: { toolchain: gcc, since: the project does not compile with clang's own headers }
  - match: fields must have a constant size
    say: This is an extension of C that only GCC has. Try --toolchain gcc.
    workaround: { toolchain: gcc, since: the project uses an extension of C that only GCC has }
  - match: "'omp\\.h' file not found|unable to find library -lg?omp"
    say: OpenMP needs -fopenmp among the compiler's flags, and a Linux or windows-gnu target on x86_64 or arm64, or --toolchain gcc.
  - match: "'quadmath\\.h' file not found|unable to find library -lquadmath"
    say: libquadmath is there for glibc on x86_64 and i386 (name it in "libs"), and for Windows with --toolchain gcc.
  - match: "undefined symbol: _Unwind_"
    say: On this target the unwinder comes with the C++ library. Add stdc++ to "libs".
releases:
  clang-17: &older
    hosts: linux
    packages: { llvm: clang-17 }
    lacks: [scan, --no-wasm-opt, -Wno-error=return-mismatch, -Wno-error=missing-template-arg-list-after-template-kw]
    features:
      libc++: { packages: { libcxx: "libcxx-19-{system}" } }
      shared-libc++: { packages: { sharedCxx: "shared-libcxx-{system}-19" } }
      std-modules: { refusal: { cause: import std needs the default clang, hint: Leave --toolchain out. } }
      # Each release has its own format of profiles.
      Coverage: { refusal: { cause: coverage needs the default clang, hint: Leave --toolchain out. } }
  clang-18: { <<: *older, packages: { llvm: clang-18 } }
  # With --no-wasm-opt, this release does not run the linker either.
  clang-19: { <<: *older, packages: { llvm: clang-19 }, lacks: [scan, --no-wasm-opt] }
