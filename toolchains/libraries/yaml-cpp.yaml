description: a YAML parser and emitter for C++
version: 0.8.0
licence: MIT
source: { debian: yaml-cpp }
names:
  { cmake: [yaml-cpp], pkg: [yaml-cpp], headers: [yaml-cpp/], libs: [yaml-cpp], vcpkg: [yaml-cpp], conan: [yaml-cpp] }
unsupported:
  - { os: wasi, reason: it needs C++ exceptions }
build:
  build: cmake
  options:
    - -DYAML_CPP_BUILD_TESTS=OFF
    - -DYAML_CPP_BUILD_TOOLS=OFF
    - -DYAML_CPP_FORMAT_SOURCE=OFF
    - -DCMAKE_POLICY_VERSION_MINIMUM=3.5
    - -DCMAKE_UNITY_BUILD=ON
    - -DCMAKE_UNITY_BUILD_BATCH_SIZE=16
  when:
    - { os: windows, defines: [YAML_CPP_STATIC_DEFINE] }
    # One source lacks this include, which GCC 15's library no longer brings along.
    - { abi: [glibc, gnu], cxxflags: [-include, stdint.h] }
