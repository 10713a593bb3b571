description: the Catch2 test framework, version 3
version: 3.7.1
licence: BSL-1.0
isForTests: true
source: { debian: catch2 }
names:
  cmake: [Catch2]
  pkg: [catch2, catch2-with-main]
  headers: [catch2/]
  libs: [Catch2, Catch2Main]
  vcpkg: [catch2]
  conan: [catch2]
unsupported:
  - { os: wasi, reason: "it needs file streams, which the C++ library for WASI lacks" }
build:
  build: cmake
  options: [-DCATCH_INSTALL_DOCS=OFF, -DCMAKE_UNITY_BUILD=ON, -DCMAKE_UNITY_BUILD_BATCH_SIZE=32]
  # The linker takes this main only for a program that has none.
  link: [Catch2Main, Catch2]
