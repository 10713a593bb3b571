description: a stream-oriented XML parser
version: 2.5.0
licence: MIT
source: { debian: expat, release: bookworm, drop: [testdata] }
names:
  { cmake: [EXPAT], pkg: [expat], headers: [expat.h, expat_external.h], libs: [expat], vcpkg: [expat], conan: [expat] }
features:
  - { has: [char-type=char] }
build:
  build: cmake
  subdir: expat
  options:
    - -DEXPAT_BUILD_TOOLS=OFF
    - -DEXPAT_BUILD_EXAMPLES=OFF
    - -DEXPAT_BUILD_TESTS=OFF
    - -DEXPAT_BUILD_DOCS=OFF
    - -DEXPAT_BUILD_PKGCONFIG=ON
    - -DCMAKE_POLICY_VERSION_MINIMUM=3.5
  when:
    - { os: windows, defines: [XML_STATIC] }
