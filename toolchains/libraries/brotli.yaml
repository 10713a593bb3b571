description: Brotli compression
version: 1.1.0
licence: MIT
source: { debian: brotli }
names:
  pkg: [libbrotlienc, libbrotlidec, libbrotlicommon]
  headers: [brotli/]
  libs: [brotlienc, brotlidec, brotlicommon]
  vcpkg: [brotli]
  conan: [brotli]
innerLibraries: [brotlicommon]
build:
  build: cmake
  options: [-DBROTLI_DISABLE_TESTS=ON]
  link: [brotlienc, brotlidec, brotlicommon]
  when:
    - { os: linux, libs: [m] }
    # Its program is always built, and calls chown.
    - { os: wasi, cflags: [-include, "{helpers}/wasi.h"] }
helpers:
  wasi.h: |
    #define chown(path, user, group) 0
