extends: windows
abi: gnu
tripleSystem: mingw32(ucrt)?|windows-gnu(llvm)?
vars: { system: "mingw-{arch}" }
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
    # Its own printf and strtod are marked unused.
    libcWarnings: [used-but-marked-unused]
    # GNU ld takes these for Windows too, where most of them do nothing.
    ignoredLinkerOptions:
      - -soname=
      - -h=
      - -version-script=
      - -undefined-version
      - -no-undefined-version
      - -default-symver
      - -dynamic-list=
      - -exclude-libs=
      - -rpath-link=
      - -export-dynamic
      - -E
      - -no-export-dynamic
      - -Bsymbolic
      - -Bsymbolic-functions
      - -no-as-needed
      - -allow-shlib-undefined
      - -no-allow-shlib-undefined
      - -copy-dt-needed-entries
      - -no-copy-dt-needed-entries
      - -add-stdcall-alias
      - -enable-long-section-names
      - -warn-common
      - -warn-once
      - -cref
      - -print-gc-sections
      - -relax
      - -no-relax
      - -sort-section=
      - -discard-all
      - -discard-locals
      - -hash-size=
      - -no-keep-memory
      - -reduce-memory-overheads
    # This target's GCC is 14, which refuses the same C as clang does.
    lenientFlags:
      - -Wno-error=c++11-narrowing
      - -Wno-error=register
      - -Wno-error=reserved-user-defined-literal
      - -Wno-error=missing-template-arg-list-after-template-kw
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
      gcc-libraries:
        askedBy: [-latomic, -lgcc, -lgcc_s, -lgcc_eh, -lssp*, -lstdc++fs, -lstdc++exp, -lsupc++, -fstack-protector*]
        mentionedAs: (\b|-l)(atomic|ssp|crypt|gcc_s|gcc_eh)\b|-lgcc|stack-protector|c\+\+fs
        packages: { gccLibraries: "gcc-libraries-{system}" }
        # Given to the linker itself, the folder is searched after the sysroot's.
        ldflags: [-Xlinker, "-L{gccLibraries}"]
      gcov:
        askedBy: [--coverage, -coverage, -fprofile-arcs, -lgcov]
        packages: { gcov: "gcov-runtime-{system}" }
        ldflags: ["-resource-dir={gcov}", "-L{gcov}"]
      openmp:
        arches: [x86_64, arm64]
        askedBy: [-fopenmp, -fopenmp=libomp, -lgomp, -lomp]
        mentionedAs: openmp
        packages: &openmp { openmp: "openmp-{system}" }
        cflags: [-isystem, "{openmp.include}"]
        ldflags: ["-L{openmp.lib}"]
        libs: [-lomp]
      shared-openmp:
        arches: [x86_64, arm64]
        askedBy: []
        packages: *openmp
        ldflags: ["-L{openmp.shared}"]
        sharedLibraries: ["{openmp.shared}/libomp.dll"]
    releases: { clang-17: &wide { arches: [x86_64, arm64] }, clang-18: *wide, clang-19: *wide }
  - { name: llvm-mingw, hosts: "*", driver: llvm-mingw }
  - { name: gcc, hosts: linux, arches: x86_64, driver: gcc-mingw }
  - { name: zig, hosts: "*", arches: [x86_64, arm64], driver: zig-mingw }
