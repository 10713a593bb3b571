name: libstdcxx-mingw-x86_64
description: GCC's C++ library for Windows x86_64, for use with clang
routes:
  - downloadSize: 53
    vars: { gcc: usr/lib/gcc/x86_64-w64-mingw32ucrt/14 }
    sources:
      - release: trixie
        arch: amd64
        debian: [g++-mingw-w64-ucrt64, gcc-mingw-w64-ucrt64]
        # Without the import libraries, so that a program never needs GCC's DLLs.
        keep: ["{gcc}/include/c++", "{gcc}/lib{stdc++,stdc++fs,stdc++exp,gcc_eh}.a"]
    provides:
      include: "{gcc}/include/c++"
      targetInclude: "{gcc}/include/c++/x86_64-w64-mingw32ucrt"
      lib: "{gcc}"
