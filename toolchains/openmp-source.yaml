name: openmp-source
description: the sources of LLVM's OpenMP runtime
routes:
  - hosts: [linux, macos]
    downloadSize: 197
    assets: [openmp/configure.sh, openmp/windows-x86_64.c, libcxx/config-site.h]
    sources:
      - release: trixie
        debianSource: llvm-toolchain-22
        into: "{work}"
        # The runtime uses a few C++ headers, and nothing of the C++ library's code.
        keep: [openmp/runtime/src, libcxx/include, libcxx/vendor]
    steps:
      - move: { src: "{work}/openmp/runtime/src", c++: "{work}/libcxx/include" }
      - copy:
          src/windows-x86_64.c: "{assets}/openmp/windows-x86_64.c"
          c++/__assertion_handler: "{work}/libcxx/vendor/llvm/default_assertion_handler.in"
          c++/__config_site: "{assets}/libcxx/config-site.h"
      - run: { cwd: generated, command: [sh, "{assets}/openmp/configure.sh", "{root}/src"] }
    provides: { include: generated/include }
