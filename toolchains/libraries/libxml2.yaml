description: an XML and HTML parser, with XPath and schemas
version: 2.9.14
licence: MIT
licenceFiles: [Copyright]
source: { debian: libxml2, drop: [result, test] }
names:
  cmake: [LibXml2]
  pkg: [libxml-2.0]
  headers: [libxml/, libxml2/]
  libs: [xml2]
  vcpkg: [libxml2]
  conan: [libxml2]
features:
  - { has: [c14n, catalog, html, pattern, push, reader, regexps, sax1, schemas, valid, writer, xinclude, xpath] }
  - { os: [linux, macos, wasi, emscripten], has: [iconv] }
  - { os: [linux, macos, windows], has: [threads] }
build:
  build: cmake
  options:
    - -DLIBXML2_WITH_PROGRAMS=OFF
    - -DLIBXML2_WITH_TESTS=OFF
    - -DLIBXML2_WITH_PYTHON=OFF
    - -DLIBXML2_WITH_LZMA=OFF
    - -DLIBXML2_WITH_ZLIB=OFF
    - -DLIBXML2_WITH_MODULES=OFF
    - -DLIBXML2_WITH_FTP=OFF
    - -DLIBXML2_WITH_HTTP=OFF
  when:
    - { os: linux, libs: [m, pthread] }
    - { os: windows, defines: [LIBXML_STATIC], options: [-DLIBXML2_WITH_ICONV=OFF] }
    - { os: [wasi, emscripten], options: [-DLIBXML2_WITH_THREADS=OFF, -DHAVE_PTHREAD_H=OFF, -DIconv_IS_BUILT_IN=ON] }
    - { abi: msvc, libs: [ws2_32] }
