extensions: [.f90, .f95, .f03, .f08, .f, .for, .ftn, .F90, .F95, .F03, .F08, .F, .FOR, .FTN]
only: [{ abi: glibc }, { os: windows, abi: gnu, arch: x86_64 }]
hint: Debian has gfortran for the glibc targets and windows-gnu-x86_64.
main: '^[ \t]*program[ \t]+\w'
modules: fortran
cache: true
compile: [
    "{gfortran.compiler}",
    # Keeps it from this machine's headers.
    "--sysroot={gfortran.lib}",
    "-ffile-prefix-map={root}=.",
    -gno-record-gcc-switches,
    -fdiagnostics-color=always,
    "{flags}",
    "{defines}",
    "{modules}",
    "{include}",
    "-J{outDir}",
    "{fflags}",
    -c,
    "{in}",
    -o,
    "{out}",
  ]
when:
  - { config: Release, flags: [-O2] }
  - { config: RelWithDebInfo, flags: [-O2, -g] }
  - { config: MinSizeRel, flags: [-Os] }
  - { config: [Debug, Coverage], flags: [-O0, -g] }
  - { config: Sanitize, flags: [-O1, -g, -fcheck=all] }
  - os: linux
    packages: { gfortran: "gfortran-glibc-{glibc}-{arch}" }
    flags: [-fPIC]
    libs: ["{gfortran.lib}/libgfortran.a"]
    # The static one cannot go into a shared library.
    sharedRuntime: ["{gfortran.shared}/libgfortran.so.5"]
  - os: linux
    arch: [x86_64, i386, ppc64el]
    libs: ["{gfortran.lib}/libquadmath.a"]
    sharedRuntime: ["{gfortran.shared}/libquadmath.so.0"]
  - { os: linux, libs: [-lm, -lpthread] }
  - os: windows
    packages: { gfortran: "gfortran-mingw-{arch}" }
    libs:
      - "{gfortran.lib}/libgfortran.a"
      - "{gfortran.lib}/libquadmath.a"
      - "{gfortran.lib}/libgcc.a"
      - "{gfortran.lib}/libgcc_eh.a"
      - -l:libwinpthread.a
