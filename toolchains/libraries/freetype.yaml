description: the FreeType font rasteriser
version: 2.13.3
licence: FTL OR GPL-2.0-or-later
licenceFiles: [LICENSE.TXT, docs/FTL.TXT]
source: { debian: freetype }
names:
  cmake: [Freetype]
  pkg: [freetype2]
  headers: [ft2build.h, freetype/, freetype2/]
  libs: [freetype]
  vcpkg: [freetype]
  conan: [freetype]
build:
  build: cmake
  uses: [libpng, zlib]
  options:
    - -DFT_REQUIRE_ZLIB=ON
    - -DFT_REQUIRE_PNG=ON
    - -DFT_DISABLE_BZIP2=ON
    - -DFT_DISABLE_BROTLI=ON
    - -DFT_DISABLE_HARFBUZZ=ON
