description: Perl-compatible regular expressions, for 8-bit text
version: "10.46"
licence: BSD-3-Clause WITH PCRE2-exception
licenceFiles: [LICENCE.md]
source: { debian: pcre2, drop: [testdata] }
names:
  cmake: [PCRE2]
  pkg: [libpcre2-8, libpcre2-posix]
  headers: [pcre2.h, pcre2posix.h]
  libs: [pcre2-8, pcre2-posix]
  vcpkg: [pcre2]
  conan: [pcre2]
features:
  - { has: [pcre2-8] }
innerLibraries: [pcre2-8]
build:
  build: cmake
  options:
    - -DPCRE2_BUILD_PCRE2GREP=OFF
    - -DPCRE2_BUILD_TESTS=OFF
    - -DPCRE2_STATIC_PIC=ON
    - -DCMAKE_DISABLE_FIND_PACKAGE_BZip2=ON
    - -DCMAKE_DISABLE_FIND_PACKAGE_ZLIB=ON
    - -DCMAKE_DISABLE_FIND_PACKAGE_Readline=ON
    - -DCMAKE_DISABLE_FIND_PACKAGE_Editline=ON
  link: [pcre2-posix, pcre2-8]
  when:
    - { os: windows, defines: [PCRE2_STATIC] }
# Its own package finds a static library only when it is told to. CMake reads these names first.
files:
  lib/cmake/pcre2/PCRE2Config.cmake: |
    set(PCRE2_USE_STATIC_LIBS ON)
    include("${CMAKE_CURRENT_LIST_DIR}/pcre2-config.cmake")
  lib/cmake/pcre2/PCRE2ConfigVersion.cmake: |
    include("${CMAKE_CURRENT_LIST_DIR}/pcre2-config-version.cmake")
