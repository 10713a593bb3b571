# Debian's clang looks under lib/wasi, and LLVM's own under the system's name in the triple.
name: compiler-rt-wasip1
description: LLVM's compiler runtime for wasi, where a clang that is not Debian's looks for it
routes:
  - needs: { runtime: compiler-rt-wasi }
    steps:
      - copy: { lib/wasi: "{runtime.resources}/lib/wasi", lib/wasip1: "{runtime.resources}/lib/wasi" }
    provides: { resources: . }
