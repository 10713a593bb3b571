# Linked from the objects of the static library, which takes a second where compiling them takes minutes.
name: shared-libcxx-glibc-{glibc}-{arch}{release}
description: libc++ as a shared library for glibc {glibc} on {arch}
for:
  - - { arch: x86_64, cpu: x86_64 }
    - { arch: arm64, cpu: aarch64 }
  - [{ glibc: "2.31" }, { glibc: "2.36" }, { glibc: "2.41" }]
  - [{ release: "" }, { release: "-19" }]
routes:
  - needs: { llvm: llvm, sysroot: "sysroot-glibc-{glibc}-{arch}", libcxx: "libcxx{release}-glibc-{glibc}-{arch}" }
    # So that it is linked again when the static library changes.
    assets: [libcxx.yaml, libcxx/config-site.h]
    steps:
      # A library that is linked as C++ but uses none of it does not come to need this one.
      - write: { lib/libc++.so: "INPUT(AS_NEEDED(libc++.so.1))\n" }
      - run:
          phase: linking
          command:
            - "{llvm.bin}/clang"
            - --target={cpu}-linux-gnu
            - --sysroot={sysroot}
            - --no-default-config
            - -fuse-ld=lld
            - -shared
            - -shared-libgcc
            - -Wl,-soname,libc++.so.1,--whole-archive
            - "{libcxx.lib}/libc++.a"
            - -Wl,--no-whole-archive
            - -pthread
            - -lm
            - -o
            - "{root}/lib/libc++.so.1"
    provides: { lib: lib }
