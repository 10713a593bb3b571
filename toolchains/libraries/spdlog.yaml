description: logging for C++
version: 1.15.2
licence: MIT
source: { debian: spdlog }
names: { cmake: [spdlog], pkg: [spdlog], headers: [spdlog/], libs: [spdlog], vcpkg: [spdlog], conan: [spdlog] }
unsupported:
  - { os: wasi, reason: it needs threads }
build:
  build: cmake
  uses: [fmt]
  options: [-DSPDLOG_BUILD_EXAMPLE=OFF, -DSPDLOG_FMT_EXTERNAL=ON, -DCMAKE_UNITY_BUILD=ON]
  defines: [SPDLOG_FMT_EXTERNAL]
  when:
    - { os: linux, libs: [pthread] }
