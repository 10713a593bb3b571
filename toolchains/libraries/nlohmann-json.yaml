description: JSON for Modern C++
version: 3.11.3
licence: MIT
licenceFiles: [LICENSE.MIT]
source: { debian: nlohmann-json3, drop: [docs, tests] }
names:
  cmake: [nlohmann_json]
  pkg: [nlohmann_json]
  headers: [nlohmann/]
  vcpkg: [nlohmann-json]
  conan: [nlohmann_json]
features:
  - { has: [implicit-conversions, multiple-headers] }
build:
  build: cmake
  options: [-DJSON_BuildTests=OFF]
