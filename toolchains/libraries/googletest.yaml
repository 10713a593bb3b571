description: the GoogleTest and GoogleMock test frameworks
version: 1.16.0
licence: BSD-3-Clause
isForTests: true
source: { debian: googletest }
names:
  cmake: [GTest]
  pkg: [gtest, gtest_main, gmock, gmock_main]
  headers: [gtest/, gmock/]
  libs: [gtest, gtest_main, gmock, gmock_main]
  vcpkg: [gtest]
  conan: [gtest]
build:
  build: cmake
  # The linker takes this main only for a program that has none.
  link: [gmock_main, gmock, gtest]
