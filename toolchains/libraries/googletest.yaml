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
features:
  - { has: [gmock] }
build:
  build: cmake
  # The linker takes this main only for a program that has none.
  link: [gmock_main, gmock, gtest]
  when:
    # Capturing output needs dup.
    - os: wasi
      defines: [GTEST_HAS_STREAM_REDIRECTION=0]
      options: ["-DCMAKE_PROJECT_INCLUDE={helpers}/no-exceptions.cmake"]
helpers:
  # This follows the flag by which it turns them on.
  no-exceptions.cmake: |
    add_compile_options(-fno-exceptions)
