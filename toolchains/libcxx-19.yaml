# libc++ supports the two releases of clang before its own, so this one serves clang 17, 18 and 19.
name: libcxx-19-{system}-{arch}
description: libc++ 19, libc++abi and libunwind for {system} on {arch}, built from source
for:
  - - { arch: x86_64, cpu: x86_64 }
    - { arch: arm64, cpu: aarch64 }
  - - { system: musl, triple: "{cpu}-linux-musl", libc: MUSL_LIBC, other: support/win32 }
    - { system: mingw, triple: "{cpu}-w64-mingw32", libc: THREAD_API_WIN32, other: none }
    - { system: glibc-2.31, triple: "{cpu}-linux-gnu", libc: THREAD_API_PTHREAD, other: support/win32 }
    - { system: glibc-2.36, triple: "{cpu}-linux-gnu", libc: THREAD_API_PTHREAD, other: support/win32 }
    - { system: glibc-2.41, triple: "{cpu}-linux-gnu", libc: THREAD_API_PTHREAD, other: support/win32 }
routes:
  - needs: { llvm: llvm, source: libcxx-19-source, sysroot: "sysroot-{system}-{arch}" }
    steps:
      - copy:
          include/c++/v1: "{source.libcxx}/include"
      - copy:
          include/c++/v1: "{source.libcxxabi}/include"
          include/c++/v1/__assertion_handler: "{source.libcxx}/vendor/llvm/default_assertion_handler.in"
      - write:
          include/c++/v1/__config_site: |
            #pragma once
            #define _LIBCPP_ABI_VERSION 1
            #define _LIBCPP_ABI_NAMESPACE __1
            #define _LIBCPP_HAS_{libc}
            #define _LIBCPP_HAS_NO_TIME_ZONE_DATABASE
            #define _LIBCPP_HAS_NO_VENDOR_AVAILABILITY_ANNOTATIONS
            #define _LIBCPP_PSTL_BACKEND_STD_THREAD
            #define _LIBCPP_HARDENING_MODE_DEFAULT 2
            #ifdef _WIN32
            #define _LIBCPP_DISABLE_VISIBILITY_ANNOTATIONS
            #define _LIBCXXABI_DISABLE_VISIBILITY_ANNOTATIONS
            #endif
      - compile: &common
          from: "{source}"
          archiver: "{llvm.bin}/llvm-ar"
          command:
            [
              "{llvm.bin}/clang",
              "--target={triple}",
              "--sysroot={sysroot}",
              --no-default-config,
              -O2,
              -DNDEBUG,
              -w,
              -fPIC,
              -ffunction-sections,
              -fdata-sections,
              -nostdinc++,
              "-ffile-prefix-map={root}=.",
              -stdlib++-isystem,
              "{root}/include/c++/v1",
              -Ilibunwind/include,
            ]
          flags: [-funwind-tables, -fno-exceptions, -fno-rtti, -D_LIBUNWIND_IS_NATIVE_ONLY, -D_LIBUNWIND_HIDE_SYMBOLS]
          sources: "libunwind/src/*.{c,cpp,S}"
          exclude: ["**/Unwind_AIXExtras.cpp", "**/Unwind-wasm.c"]
          archive: lib/libunwind.a
      - compile:
          <<: *common
          flags:
            [
              -std=c++23,
              -fstrict-aliasing,
              -D_LIBCXXABI_BUILDING_LIBRARY,
              -D_LIBCPP_BUILDING_LIBRARY,
              "-I{root}/include/c++/v1",
              -Ilibcxxabi/include,
              -Ilibcxx/src,
              -D_LIBCXXABI_DISABLE_VISIBILITY_ANNOTATIONS,
            ]
          sources: libcxxabi/src/*.cpp
          exclude: ["**/cxa_noexception.cpp"]
          archive: lib/libc++.a
      - compile:
          <<: *common
          flags:
            [
              -std=c++23,
              -fvisibility-inlines-hidden,
              -faligned-allocation,
              -fsized-deallocation,
              -D_LIBCPP_BUILDING_LIBRARY,
              -D_LIBCPP_REMOVE_TRANSITIVE_INCLUDES,
              -DLIBCXX_BUILDING_LIBCXXABI,
              "-I{root}/include/c++/v1",
              -Ilibcxx/src,
              -D_LIBCXXABI_DISABLE_VISIBILITY_ANNOTATIONS,
            ]
          sources: ["libcxx/src/*.cpp", "libcxx/src/{filesystem,ryu,support/win32}/*.cpp"]
          exclude: [libcxx/src/new.cpp, "**/{int128_builtins,compiler_rt_shims}.cpp", "libcxx/src/{other}"]
          archive: lib/libc++.a
    provides: { include: include/c++/v1, lib: lib }
