description: Zstandard compression
version: 1.5.7
licence: BSD-3-Clause OR GPL-2.0-only
licenceFiles: [../../LICENSE]
source: { debian: libzstd }
names:
  cmake: [zstd]
  pkg: [libzstd]
  headers: [zstd.h, zstd_errors.h, zdict.h]
  libs: [zstd]
  vcpkg: [zstd]
  conan: [zstd]
features:
  - { os: [linux, macos, windows], has: [threading] }
build:
  build: cmake
  subdir: build/cmake
  options: [-DZSTD_BUILD_SHARED=OFF, -DZSTD_BUILD_PROGRAMS=OFF, -DZSTD_BUILD_TESTS=OFF, -DZSTD_LEGACY_SUPPORT=OFF]
  when:
    - { os: linux, libs: [pthread] }
    - { os: [wasi, emscripten], options: [-DZSTD_MULTITHREAD_SUPPORT=OFF] }
    - { abi: msvc, options: ["-DCMAKE_PROJECT_zstd_INCLUDE={helpers}/only-c.cmake"] }
helpers:
  # The library is C, and these checks would need Microsoft's C++ library.
  only-c.cmake: |
    include(CheckCXXCompilerFlag)
    macro(check_cxx_compiler_flag)
    endmacro()
