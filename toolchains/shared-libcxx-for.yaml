# Linked from the objects of the static library, which takes a second where compiling them takes minutes.
name: shared-libcxx-for-{system}-{arch}
description: libc++ as a shared library for {system} on {arch}
for:
  - - { system: glibc-floor-2.17, arch: x86_64, triple: x86_64-linux-gnu, rt: x86_64 }
    - { system: glibc-floor-2.17, arch: arm64, triple: aarch64-linux-gnu, rt: arm64 }
    - { system: glibc-floor-2.28, arch: x86_64, triple: x86_64-linux-gnu, rt: x86_64 }
    - { system: glibc-floor-2.28, arch: arm64, triple: aarch64-linux-gnu, rt: arm64 }
routes:
  - needs:
      llvm: llvm
      sysroot: "sysroot-{system}-{arch}"
      runtime: "compiler-rt-linux-{rt}"
      libcxx: "libcxx-for-{system}-{arch}"
    # So that it is linked again when the static library changes.
    assets: [libcxx.yaml, libcxx/config-site.h]
    steps:
      - write: { lib/libc++.so: "INPUT(AS_NEEDED(libc++.so.1))\n" }
      - run:
          phase: linking
          command:
            - "{llvm.bin}/clang"
            - --target={triple}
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
            - "{libcxx.lib}/libunwind.a"
            - -pthread
            - -ldl
            - -lm
            - -o
            - "{root}/lib/libc++.so.1"
    provides: { lib: lib }
