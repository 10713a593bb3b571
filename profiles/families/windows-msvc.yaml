extends: windows
abi: msvc
tripleSystem: windows-msvc[\d.]*
platform:
  names: { visualStudioPlatform: "{arch}", vcpkgSystem: "" }
  dialect: cl
  defaultStandards: { c: gnu17, cxx: c++17 }
  debugRefusal: { cause: gdb cannot read its PDB files, hint: Debug the same code with --target windows-gnu-x86_64. }
  byArch:
    x86_64: { names: { cmakeCpu: AMD64, visualStudioPlatform: x64 } }
    arm64: { names: { cmakeCpu: ARM64, visualStudioPlatform: ARM64 } }
    i386: { names: { cmakeCpu: x86, visualStudioPlatform: Win32 } }
toolchains:
  - driver: clang-cl
    hosts: [linux, macos, windows]
    ifInstalled: msvc
    packages: { sysroot: msvc }
    cflags:
      - "-imsvc{sysroot}/include/vc"
      - "-imsvc{sysroot}/include/ucrt"
      - "-imsvc{sysroot}/include/shared"
      - "-imsvc{sysroot}/include/um"
      - "-imsvc{sysroot}/include/winrt"
      # These find a header in any letter case, the SDK's own misspellings included.
      - "-imsvc{sysroot}/any-case/vc.hmap"
      - "-imsvc{sysroot}/any-case/ucrt.hmap"
      - "-imsvc{sysroot}/any-case/shared.hmap"
      - "-imsvc{sysroot}/any-case/um.hmap"
      - "-imsvc{sysroot}/any-case/winrt.hmap"
      - "-imsvc{sysroot}/include"
    ldflags: ["-vfsoverlay:{sysroot}/lib/{msvcArch}/any-case.json"]
    libraryFolders: ["{sysroot}/lib/{msvcArch}/vc", "{sysroot}/lib/{msvcArch}/ucrt", "{sysroot}/lib/{msvcArch}/um"]

  - driver: clang-cl
    hosts: linux
    packages: { sysroot: "sysroot-wine-{arch}" }
    note: windows-msvc builds C on Wine's headers until `build package install msvc`
    cflags:
      - "-imsvc{sysroot}/include/additions"
      - "-imsvc{sysroot}/include/msvcrt"
      - "-imsvc{sysroot}/include/windows"
      - "-imsvc{sysroot}/any-case/msvcrt.hmap"
      - "-imsvc{sysroot}/any-case/windows.hmap"
      - "-imsvc{sysroot}/include"
    ldflags: ["-vfsoverlay:{sysroot}/any-case.json"]
    libs: [libcmt.lib, ucrt.lib]
    libraryFolders: ["{sysroot}/lib"]
    features:
      c++:
        refusal:
          cause: C++ for windows-msvc-{arch} needs Microsoft's C++ library, which is not installed
          hint: Run `build package install msvc`, or build --target windows-gnu-{arch}.

  - driver: msvc
    hosts: linux-x86_64
    libraryFolders: ["{sysroot}/lib/{msvcArch}/vc", "{sysroot}/lib/{msvcArch}/ucrt", "{sysroot}/lib/{msvcArch}/um"]
