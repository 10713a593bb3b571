description: liblzma, for xz and LZMA compression
version: 5.8.1
licence: 0BSD
licenceFiles: [COPYING, COPYING.0BSD]
source: { debian: xz-utils }
names: { cmake: [LibLZMA], pkg: [liblzma], headers: [lzma.h], libs: [lzma], vcpkg: [liblzma], conan: [xz_utils] }
build:
  build: cmake
  options:
    - -DXZ_NLS=OFF
    - -DXZ_DOC=OFF
    - -DXZ_SANDBOX=no
    - -DXZ_TOOL_XZ=OFF
    - -DXZ_TOOL_XZDEC=OFF
    - -DXZ_TOOL_LZMADEC=OFF
    - -DXZ_TOOL_LZMAINFO=OFF
    - -DXZ_TOOL_SCRIPTS=OFF
  when:
    - { os: windows, defines: [LZMA_API_STATIC] }
    - { os: linux, libs: [pthread] }
    - { os: [wasi, emscripten], options: [-DXZ_THREADS=no] }
