# Linked from the static libraries, so that it needs no download that a build.lock lacks.
name: shared-libstdcxx-mingw-x86_64
description: GCC's C++ library, unwinder and threads as one DLL for Windows x86_64, for use with clang
routes:
  - needs:
      { llvm: llvm, sysroot: sysroot-mingw-x86_64, runtime: compiler-rt-windows, libstdcxx: libstdcxx-mingw-x86_64 }
    # So that it is linked again when the static library changes.
    assets: [libstdcxx-mingw.yaml]
    steps:
      - run:
          phase: linking
          command:
            - "{llvm.bin}/clang"
            - --target=x86_64-w64-mingw32
            - --sysroot={sysroot}
            - --no-default-config
            - -fuse-ld=lld
            - -resource-dir={runtime.resources}
            - -rtlib=compiler-rt
            - -unwindlib=none
            - -shared
            - -Wl,-S,--no-insert-timestamp,--export-all-symbols,--out-implib,libstdc++.a,--whole-archive
            - "{libstdcxx.lib}/libstdc++.a"
            # These two hold the state of thread-local storage and of threads, which must be shared as well.
            - "{libstdcxx.lib}/libgcc_eh.a"
            - "{sysroot}/lib/libwinpthread.a"
            - -Wl,--no-whole-archive
            - -o
            - libstdc++-clang.dll
      # The import library has the static ones' names, which is all that the linker looks for under -static.
      - move: { bin/libstdc++-clang.dll: "{work}/libstdc++-clang.dll", lib/libstdc++.a: "{work}/libstdc++.a" }
      - link: { lib/libgcc_eh.a: libstdc++.a, lib/libpthread.a: libstdc++.a, lib/libwinpthread.a: libstdc++.a }
    provides: { bin: bin, lib: lib }
