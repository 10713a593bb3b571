# Linked from the objects of the static library, which takes a second where compiling them takes minutes.
name: shared-libcxx-mingw-{arch}{release}
description: libc++ as a DLL for Windows on {arch}
for:
  - - { arch: x86_64, cpu: x86_64 }
    - { arch: arm64, cpu: aarch64 }
  - [{ release: "" }, { release: "-19" }]
routes:
  - needs:
      {
        llvm: llvm,
        sysroot: "sysroot-mingw-{arch}",
        runtime: compiler-rt-windows,
        libcxx: "libcxx{release}-mingw-{arch}",
      }
    # So that it is linked again when the static library changes.
    assets: [libcxx.yaml, libcxx/config-site.h]
    vars: { newDelete: libcxxabi-src-stdlib_new_delete.cpp.o, abort: libcxx-src-verbose_abort.cpp.o }
    steps:
      - run:
          phase: linking
          command:
            - "{llvm.bin}/clang"
            - --target={cpu}-w64-mingw32
            - --sysroot={sysroot}
            - --no-default-config
            - -fuse-ld=lld
            - -resource-dir={runtime.resources}
            - -rtlib=compiler-rt
            - -unwindlib=none
            - -shared
            - -Wl,--no-insert-timestamp,--export-all-symbols,--out-implib,libc++.a,--whole-archive
            - "{libcxx.lib}/libc++.a"
            - -Wl,--no-whole-archive
            # The unwinder keeps no state, so each program and DLL can have its own.
            - "{libcxx.lib}/libunwind.a"
            - -o
            - libc++.dll
      # A DLL does not export weak symbols: the functions that a program may replace, such as operator new.
      - run: { command: ["{llvm.bin}/llvm-ar", x, "{libcxx.lib}/libc++.a", "{newDelete}", "{abort}"] }
      - run: { command: ["{llvm.bin}/llvm-ar", qsD, libc++.a, "{newDelete}", "{abort}"] }
      # The import library has the static one's name, which is all that the linker looks for under -static.
      - move: { bin/libc++.dll: "{work}/libc++.dll", lib/libc++.a: "{work}/libc++.a" }
    provides: { bin: bin, lib: lib }
