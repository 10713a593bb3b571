description: an event loop with asynchronous input and output
version: 1.50.0
licence: MIT AND BSD-2-Clause AND ISC
licenceFiles: [LICENSE, LICENSE-extra]
source: { debian: libuv1 }
names: { cmake: [libuv], pkg: [libuv, libuv-static], headers: [uv.h], libs: [uv], vcpkg: [libuv], conan: [libuv] }
unsupported:
  - { os: [wasi, emscripten], reason: "it needs threads, sockets and processes" }
build:
  build: cmake
  options: [-DLIBUV_BUILD_SHARED=OFF]
