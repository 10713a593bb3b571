description: a unit test framework for C, with mock objects
version: 1.1.7
licence: Apache-2.0
isForTests: true
source: { debian: cmocka }
names:
  {
    cmake: [cmocka],
    pkg: [cmocka],
    headers: [cmocka.h, cmocka_pbc.h],
    libs: [cmocka],
    vcpkg: [cmocka],
    conan: [cmocka],
  }
build:
  build: cmake
  options: [-DWITH_EXAMPLES=OFF, -DCMAKE_DISABLE_FIND_PACKAGE_Doxygen=ON]
  when:
    # Otherwise its header defines uintptr_t, and not as the C library does.
    - { os: [wasi, emscripten], defines: [_UINTPTR_T_DEFINED], cflags: [-include, stdint.h] }
    - { abi: musl, arch: arm64, defines: [__WORDSIZE=64] }
