# Without -static, GCC would also take the DLLs of OpenMP and of every other library that has one.
name: shared-gcc-mingw
description: linker scripts that lead GCC to the DLLs of its C++ runtime under -static
routes:
  - steps:
      - write:
          lib/libstdc++.a: "INPUT(libstdc++.dll.a)\n"
          lib/libgcc_eh.a: "INPUT(libgcc_s.a)\n"
          lib/libpthread.a: "INPUT(libwinpthread.dll.a)\n"
          lib/libwinpthread.a: "INPUT(libwinpthread.dll.a)\n"
    provides: { lib: lib }
