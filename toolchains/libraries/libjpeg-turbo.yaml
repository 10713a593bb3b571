description: the JPEG image format, with the libjpeg and TurboJPEG interfaces
version: 2.1.5
licence: IJG AND BSD-3-Clause AND Zlib
licenceFiles: [LICENSE.md, README.ijg]
source: { debian: libjpeg-turbo }
names:
  cmake: [JPEG, libjpeg-turbo]
  pkg: [libjpeg, libturbojpeg]
  headers: [jpeglib.h, jerror.h, jconfig.h, jmorecfg.h, turbojpeg.h]
  libs: [jpeg, turbojpeg]
  vcpkg: [libjpeg-turbo]
  conan: [libjpeg-turbo, libjpeg]
features:
  - { has: [turbojpeg, arithmetic-decoder, arithmetic-encoder, mem-src-dst] }
build:
  build: cmake
  options:
    - -DENABLE_SHARED=OFF
    # Its SIMD code for x86 needs nasm.
    - -DWITH_SIMD=OFF
    # Otherwise this is the date.
    - -DBUILD=crossway
    # Without a type, it would take this for a path from the current folder.
    - -DCMAKE_INSTALL_LIBDIR:PATH=lib
    - -DCMAKE_POLICY_VERSION_MINIMUM=3.5
  link: [jpeg, turbojpeg]
