name: libcxx-19-source
description: the sources of libc++ 19, with its libc++abi and libunwind
routes:
  - downloadSize: 164
    sources:
      - release: trixie
        debianSource: llvm-toolchain-19
        keep: ["{libcxx,libcxxabi,libunwind}/{include,src}", libcxx/vendor]
    provides: { libcxx: libcxx, libcxxabi: libcxxabi, libunwind: libunwind }
