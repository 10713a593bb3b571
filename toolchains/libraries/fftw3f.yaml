description: fast Fourier transforms in single precision
version: 3.3.10
licence: GPL-2.0-or-later
source: { debian: fftw3, drop: [doc, genfft] }
names: { cmake: [FFTW3f], pkg: [fftw3f], libs: [fftw3f] }
build:
  build: cmake
  options: [-DENABLE_FLOAT=ON, -DBUILD_TESTS=OFF, -DDISABLE_FORTRAN=ON, -DCMAKE_POLICY_VERSION_MINIMUM=3.5]
  when:
    - { os: linux, libs: [m] }
    - { abi: msvc, options: ["-DCMAKE_PROJECT_fftw_INCLUDE={helpers}/msvc.cmake"] }
helpers:
  # It gives /bigobj as a macro, which only Microsoft's compiler forgives.
  msvc.cmake: |
    function(target_compile_definitions)
      list(REMOVE_ITEM ARGV /bigobj)
      _target_compile_definitions(${ARGV})
    endfunction()
