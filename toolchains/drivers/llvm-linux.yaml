driver: llvm
linkDepfile: true
ignoredLinkerOptions:
  - -hash-size=
  - -no-warn-execstack
  - -no-warn-rwx-segments
  - -no-warn-search-mismatch
  - -reduce-memory-overheads
  - -warn-rwx-segments
  - -warn-textrel
# As in GCC before 14, which most code has been built with.
lenientFlags:
  - -Wno-error=implicit-int
  - -Wno-error=implicit-function-declaration
  - -Wno-error=int-conversion
  - -Wno-error=incompatible-pointer-types
  - -Wno-error=incompatible-function-pointer-types
  - -Wno-error=return-mismatch
  - -Wno-error=c++11-narrowing
  - -Wno-error=register
  - -Wno-error=reserved-user-defined-literal
  - -Wno-error=missing-template-arg-list-after-template-kw
features:
  openmp:
    arches: [x86_64, arm64]
    askedBy: [-fopenmp, -fopenmp=libomp, -lgomp, -lomp]
    mentionedAs: openmp
    packages: &openmp { openmp: "openmp-linux-{system}" }
    cflags: [-isystem, "{openmp.include}"]
    ldflags: ["-L{openmp.lib}"]
    libs: [-lomp, -lm, -lpthread, -ldl]
  shared-openmp:
    arches: [x86_64, arm64]
    askedBy: []
    packages: *openmp
    ldflags: ["-L{openmp.shared}"]
    sharedLibraries: ["{openmp.shared}/libomp.so"]
