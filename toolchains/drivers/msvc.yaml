# Microsoft's own compiler, librarian and linker, for x86_64 hosts. They run under Wine.
driver: cl
name: msvc
compiler: msvc
ifInstalled: msvc
packages: { sysroot: msvc }
tools:
  cc: ["{sysroot}/bin/{msvcArch}/cl.exe"]
  cxx: ["{sysroot}/bin/{msvcArch}/cl.exe"]
  ar: ["{sysroot}/bin/{msvcArch}/lib.exe"]
  ld: ["{sysroot}/bin/{msvcArch}/link.exe"]
cflags:
  - "-IZ:{sysroot}/include/vc"
  - "-IZ:{sysroot}/include/ucrt"
  - "-IZ:{sysroot}/include/shared"
  - "-IZ:{sysroot}/include/um"
  - "-IZ:{sysroot}/include/winrt"
env:
  # The tools for arm64 load DLLs from the folder of those for x64.
  WINEPATH: "Z:{sysroot}/bin/x64"
  # /showIncludes speaks English.
  VSLANG: "1033"
