description: text formatting for C++
version: 10.1.1
licence: MIT
source: { debian: fmtlib }
names: { cmake: [fmt], pkg: [fmt], headers: [fmt/], libs: [fmt], vcpkg: [fmt], conan: [fmt] }
features:
  - { os: [linux, macos, windows, emscripten], has: [os-api] }
build:
  build: cmake
  options: [-DFMT_DOC=OFF, -DFMT_TEST=OFF]
  when:
    # fmt/os.h needs dup and pipe.
    - { os: wasi, options: [-DFMT_OS=OFF] }
