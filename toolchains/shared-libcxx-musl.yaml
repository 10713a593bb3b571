# Linked from the objects of the static library, which takes a second where compiling them takes minutes.
name: shared-libcxx-musl-{arch}{release}
description: libc++ as a shared library for musl on {arch}
for:
  - - { arch: x86_64, cpu: x86_64 }
    - { arch: arm64, cpu: aarch64 }
  - [{ release: "" }, { release: "-19" }]
routes:
  - needs:
      llvm: llvm
      sysroot: "sysroot-musl-{arch}"
      runtime: "compiler-rt-linux-{arch}"
      libcxx: "libcxx{release}-musl-{arch}"
    # So that it is linked again when the static library changes.
    assets: [libcxx.yaml, libcxx/config-site.h]
    steps:
      # A library that is linked as C++ but uses none of it does not come to need this one.
      - write: { lib/libc++.so: "INPUT(AS_NEEDED(libc++.so.1))\n" }
      - run:
          phase: linking
          command:
            - "{llvm.bin}/clang"
            - --target={cpu}-linux-musl
            - --sysroot={sysroot}
            - --no-default-config
            - -fuse-ld=lld
            - -resource-dir={runtime.resources}
            - -rtlib=compiler-rt
            - -unwindlib=none
            - -shared
            - -Wl,-soname,libc++.so.1,--whole-archive
            - "{libcxx.lib}/libc++.a"
            - -Wl,--no-whole-archive
            # The unwinder keeps no state, so each program and library can have its own.
            - "{libcxx.lib}/libunwind.a"
            - -o
            - "{root}/lib/libc++.so.1"
    provides: { lib: lib }
