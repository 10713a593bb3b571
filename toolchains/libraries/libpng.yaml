description: the PNG image format
version: 1.6.48
licence: libpng-2.0
source: { debian: libpng1.6 }
names:
  cmake: [PNG]
  pkg: [libpng, libpng16]
  headers: [png.h, pngconf.h, libpng16/]
  libs: [png, png16]
  vcpkg: [libpng]
  conan: [libpng]
build:
  build: cmake
  uses: [zlib]
  # Without awk it takes the configuration header that comes with it.
  options: [-DPNG_SHARED=OFF, -DPNG_FRAMEWORK=OFF, -DPNG_TESTS=OFF, -DPNG_TOOLS=OFF, -DAWK=OFF]
  link: [png16]
  when:
    - { os: linux, libs: [m] }
    # Otherwise it names its archive as on Windows.
    - { os: wasi, options: [-DUNIX=ON] }
    # From another system, it would install pkg-config files that it has not written.
    - { abi: msvc, options: [-DSKIP_INSTALL_FILES=ON] }
