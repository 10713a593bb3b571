description: the Ogg container format
version: 1.3.5
licence: BSD-3-Clause
source: { debian: libogg }
names: { cmake: [Ogg], pkg: [ogg], headers: [ogg/], libs: [ogg], vcpkg: [libogg], conan: [ogg] }
build:
  build: cmake
  options: [-DINSTALL_DOCS=OFF, -DCMAKE_POLICY_VERSION_MINIMUM=3.5]
