description: LZ4 compression
version: 1.10.0
licence: BSD-2-Clause
licenceFiles: [../../lib/LICENSE]
source: { debian: lz4 }
names:
  cmake: [lz4]
  pkg: [liblz4]
  headers: [lz4.h, lz4hc.h, lz4frame.h, lz4file.h]
  libs: [lz4]
  vcpkg: [lz4]
  conan: [lz4]
build:
  build: cmake
  subdir: build/cmake
  options: [-DLZ4_BUILD_CLI=OFF]
