name: compiler-rt-source
description: the sources of the compiler's builtin functions
routes:
  - downloadSize: 197
    sources:
      - { release: trixie, debianSource: llvm-toolchain-22, keep: compiler-rt/lib/builtins }
    provides: { builtins: compiler-rt/lib/builtins }
