description: the SQLite database engine
version: 3.46.1
licence: blessing
source:
  debian: sqlite3
  # Debian has the source tree. These steps leave what upstream's amalgamation archive holds.
  needs:
    llvm: llvm
    make: make
    tcl: tcl
    sysroot: "sysroot-musl-{host.arch}"
    runtime: "compiler-rt-linux-{host.arch}"
  steps:
    - script:
        "{work}/host-cc": |
          #!/bin/sh
          exec clang --target={host.cpu}-linux-musl --sysroot="$SYSROOT" -resource-dir="$RESOURCES" \
            --no-default-config -static -fuse-ld=lld -rtlib=compiler-rt -unwindlib=none -w "$@"
    - run:
        phase: making the amalgamation
        env:
          PATH: "{llvm.bin}:{make.bin}:{tcl.bin}"
          TCL_LIBRARY: "{tcl.library}"
          ROOT: "{root}"
          SYSROOT: "{sysroot}"
          RESOURCES: "{runtime.resources}"
        command:
          - sh
          - -ec
          - |
            mkdir tree
            mv "$ROOT"/* tree
            make -s -f tree/main.mk TOP=tree BCC=./host-cc sqlite3.c
            cp sqlite3.c sqlite3.h sqlite3ext.h tree/LICENSE.md "$ROOT"
names:
  cmake: [SQLite3, unofficial-sqlite3]
  pkg: [sqlite3]
  headers: [sqlite3.h, sqlite3ext.h]
  libs: [sqlite3]
  vcpkg: [sqlite3]
  conan: [sqlite3]
features:
  - { has: [column-metadata, fts5, json1, math, math-functions, rtree, unlock-notify] }
  - { os: [linux, macos, windows], has: [threadsafe=1] }
build:
  sources: [sqlite3.c]
  cflags:
    - -DSQLITE_ENABLE_COLUMN_METADATA
    - -DSQLITE_ENABLE_FTS5
    - -DSQLITE_ENABLE_MATH_FUNCTIONS
    - -DSQLITE_ENABLE_RTREE
    - -DSQLITE_ENABLE_UNLOCK_NOTIFY
  when:
    - { os: linux, cflags: [-DHAVE_FDATASYNC, -DHAVE_LOCALTIME_R, -DHAVE_GMTIME_R], libs: [m, dl, pthread] }
    # Structured exceptions only turn a disk fault on a WAL index into an error, and Wine's headers lack their macros.
    - { abi: msvc, cflags: [-DSQLITE_OMIT_SEH] }
files:
  # The name that vcpkg gives it.
  lib/cmake/unofficial-sqlite3/unofficial-sqlite3-config.cmake: |
    find_package(SQLite3 REQUIRED MODULE)
    if(NOT TARGET unofficial::sqlite3::sqlite3)
      add_library(unofficial::sqlite3::sqlite3 INTERFACE IMPORTED)
      target_link_libraries(unofficial::sqlite3::sqlite3 INTERFACE SQLite::SQLite3)
    endif()
