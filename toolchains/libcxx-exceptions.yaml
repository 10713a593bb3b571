# Debian's libraries for WebAssembly abort where they would throw. These are built from the same sources and headers.
name: libcxx-exceptions-{runner}
description: libc++ with exceptions for WebAssembly, in the form that the runner {runner} takes
for:
  - [{ runner: wasi, legacy: "true" }, { runner: custom, legacy: "true" }, { runner: wasmtime, legacy: "false" }]
routes:
  - needs: { llvm: llvm, source: llvm-runtimes-source, sysroot: sysroot-wasi }
    steps:
      # The tag that marks an exception as one of C++.
      - write:
          "{work}/tag/tag.s": |
            .globl __cpp_exception
            .tagtype __cpp_exception i32
            __cpp_exception:
      - compile: &common
          from: "{source}"
          archiver: "{llvm.bin}/llvm-ar"
          command:
            - "{llvm.bin}/clang"
            - --target=wasm32-wasip1
            - --sysroot={sysroot}
            - --no-default-config
            - -O2
            - -DNDEBUG
            - -w
            - -fwasm-exceptions
            - -mllvm
            - -wasm-use-legacy-eh={legacy}
            - -nostdinc++
            - -Ilibunwind/include
          flags: [-fdeclspec, -D_LIBUNWIND_HIDE_SYMBOLS]
          sources: libunwind/src/Unwind-wasm.c
          archive: lib/libc++abi.a
      - compile: { <<: *common, from: "{work}/tag", sources: tag.s }
      - compile:
          <<: *common
          flags:
            - -std=c++23
            - -I{sysroot}/include/c++/v1
            - -Ilibcxxabi/include
            - -Ilibcxx/src
            - -D_LIBCXXABI_BUILDING_LIBRARY
            - -D_LIBCPP_BUILDING_LIBRARY
            - -D_LIBCXXABI_HAS_NO_THREADS
            # The demangler would add 100 kB to every program.
            - -DLIBCXXABI_NON_DEMANGLING_TERMINATE
          sources: libcxxabi/src/*.cpp
          exclude: ["**/cxa_noexception.cpp", "**/cxa_thread_atexit.cpp"]
      - compile:
          <<: *common
          flags:
            - -std=c++23
            - -I{sysroot}/include/c++/v1
            - -Ilibcxx/src
            - -Ilibc
            - -D_LIBCPP_BUILDING_LIBRARY
            - -D_LIBCPP_REMOVE_TRANSITIVE_INCLUDES
            - -DLIBCXX_BUILDING_LIBCXXABI
            - -DLIBC_NAMESPACE=__llvm_libc_common_utils
          sources: ["libcxx/src/{*,ryu/*}.cpp", "libcxx/src/filesystem/{filesystem_clock,filesystem_error,path}.cpp"]
          exclude: ["libcxx/src/{new,atomic,barrier,condition_variable*,future,mutex*,shared_mutex,thread}.cpp"]
          archive: lib/libc++.a
    provides: { lib: lib }
