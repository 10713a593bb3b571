description: deflate and gzip compression
version: 1.3.1
licence: Zlib
source: { debian: zlib }
names: { cmake: [ZLIB], pkg: [zlib], headers: [zlib.h, zconf.h], libs: [z], vcpkg: [zlib], conan: [zlib] }
output: z
build:
  sources: ["*.c"]
  when:
    - { os: [linux, wasi, emscripten, macos, freebsd], cflags: [-DHAVE_UNISTD_H] }
