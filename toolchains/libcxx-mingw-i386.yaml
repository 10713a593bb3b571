name: libcxx-mingw-i386
description: libc++, libc++abi and libunwind for mingw on i386, built from source
routesOf: libcxx
# It does not compile where calling conventions differ, and mingw-w64 has the function itself.
exclude: "**/cxa_thread_atexit.cpp"
for:
  - - { system: mingw, arch: i386, triple: i686-w64-mingw32, musl: 0, posix: 0, win32: 1, other: none }
