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
build:
  build: cmake
  subdir: build/cmake
  options: [-DZSTD_BUILD_SHARED=OFF, -DZSTD_BUILD_PROGRAMS=OFF, -DZSTD_BUILD_TESTS=OFF, -DZSTD_LEGACY_SUPPORT=OFF]
  when:
    - { os: linux, libs: [pthread] }
    - { os: [wasi, emscripten], options: [-DZSTD_MULTITHREAD_SUPPORT=OFF] }
