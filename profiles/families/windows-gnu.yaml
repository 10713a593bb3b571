extends: windows
abi: gnu
tripleSystem: mingw32(ucrt)?|windows-gnu(llvm)?
platform:
  byArch:
    arm64: { names: { rustSystem: pc-windows-gnullvm } }
toolchains:
  - driver: llvm
    hosts: linux
    packages: { sysroot: "sysroot-mingw-{arch}", runtime: compiler-rt-windows }
    flags: [-rtlib=compiler-rt, -Qunused-arguments]
    cflags:
      # The UCRT's printf cannot print x86_64's long double.
      - -D__USE_MINGW_ANSI_STDIO=1
      # Finds <Windows.h> and the like in any letter case.
      - "-idirafter{sysroot}/any-case/sdk.hmap"
      - "-idirafter{sysroot}/any-case"
    ldflags: ["-resource-dir={runtime.resources}", -unwindlib=none, "-Wl,--no-insert-timestamp"]
    libraryFolders: ["{sysroot}/lib"]
    stdlib: libc++
    features:
      static: { ldflags: [-static] }
      gui: { ldflags: [-mwindows] }
      wide: { ldflags: [-municode] }
      libc++:
        packages: { libcxx: "libcxx-mingw-{arch}" }
        cflags: [-nostdinc++, -isystem, "{libcxx.include}"]
        ldflags: [-stdlib=libc++, -unwindlib=libunwind, "-L{libcxx.lib}"]
      shared-libc++:
        packages: { sharedCxx: "shared-libcxx-mingw-{arch}" }
        ldflags: ["-L{sharedCxx.lib}"]
        sharedLibraries: ["{sharedCxx.bin}/libc++.dll"]
      libstdc++:
        arches: x86_64
        packages: { libstdcxx: "libstdcxx-mingw-{arch}" }
        # GCC built the library with emulated thread-local storage.
        flags: [-femulated-tls]
        cflags: [-nostdinc++, -isystem, "{libstdcxx.include}", -isystem, "{libstdcxx.targetInclude}"]
        ldflags: [-stdlib=libstdc++, "-L{libstdcxx.lib}"]
        libs: [-lstdc++, -lgcc_eh, -lpthread]
      shared-libstdc++:
        arches: x86_64
        packages: { sharedStdcxx: "shared-libstdcxx-mingw-{arch}" }
        ldflags: ["-L{sharedStdcxx.lib}"]
        sharedLibraries: ["{sharedStdcxx.bin}/libstdc++-clang.dll"]
      objc:
        arches: x86_64
        packages: { objc: "libobjc-mingw-{arch}", unwinder: "libcxx-mingw-{arch}" }
        cflags: [-fobjc-runtime=gcc, -fexceptions, -isystem, "{objc.include}"]
        # The library imports its own functions as if from a DLL, and for that a linker takes nothing from an archive.
        libs:
          [
            "-Wl,--Xlink=-ignore:4217,--whole-archive",
            "{objc.library}",
            "-Wl,--no-whole-archive",
            "{unwinder.lib}/libunwind.a",
            -lpthread,
          ]
      Coverage:
        packages: { profile: "profile-runtime-mingw-{arch}" }
        cflags: [-fprofile-instr-generate, -fcoverage-mapping]
        ldflags: [-noprofilelib, "-Wl,--build-id"]
        libs: ["{profile.library}"]
  - { name: llvm-mingw, hosts: "*", driver: llvm-mingw }
  - { name: gcc, hosts: linux, arches: x86_64, driver: gcc-mingw }
  - { name: zig, hosts: "*", driver: zig-mingw }
