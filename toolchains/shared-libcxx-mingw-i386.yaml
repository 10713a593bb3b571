name: shared-libcxx-mingw-i386
description: libc++ as a DLL for Windows on i386
routesOf: shared-libcxx-mingw
for:
  - - { arch: i386, cpu: i686, release: "" }
