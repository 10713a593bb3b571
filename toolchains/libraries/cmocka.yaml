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
