# The corpus: upstream archives from Debian 13, by source package. Projects whose tests use the network are left out.
#
# system    the build system of the control, which is the one that has the project's tests
# language  c or c++
# folder    where that build system's file is, if not at the top
# options   what turns the tests on in the control. Crossway is never given these.
# windows   false where upstream does not support Windows
argon2: { system: make }
cjson: { system: cmake }
cmark: { system: cmake }
cmocka: { system: cmake, options: [-DUNIT_TESTING=ON] }
double-conversion: { system: cmake, language: c++, options: [-DBUILD_TESTING=ON] }
fribidi: { system: meson }
gflags: { system: cmake, language: c++, options: [-DBUILD_TESTING=ON] }
giflib: { system: make, windows: false }
graphene: { system: meson }
http-parser: { system: make }
jansson: { system: cmake }
json-c: { system: cmake }
kissfft: { system: cmake }
libatomic-ops: { system: cmake, options: [-Dbuild_tests=ON] }
libb2: { system: autotools }
libcbor: { system: cmake, options: [-DWITH_TESTS=ON] }
libconfig: { system: autotools, language: c++ }
libdatrie: { system: autotools }
libdeflate: { system: cmake, options: [-DLIBDEFLATE_BUILD_TESTS=ON] }
libdisplay-info: { system: meson, windows: false }
libebur128: { system: cmake, options: [-DENABLE_TESTS=ON] }
libexif: { system: autotools }
libinih: { system: meson, language: c++ }
libmd: { system: autotools }
libmpack: { system: make, windows: false }
libogg: { system: cmake }
libonig: { system: autotools }
libsigsegv: { system: autotools, windows: false } # Its PORTING file lists only 32-bit Windows.
libsoxr: { system: cmake }
libspng: { system: meson, options: [-Ddev_build=true] }
libunibreak: { system: autotools }
libvorbis: { system: autotools }
libyaml: { system: cmake }
lmdb: { system: make, folder: libraries/liblmdb }
lzip: { system: autotools, language: c++ }
lzo2: { system: cmake }
mawk: { system: autotools }
muparser: { system: cmake, language: c++ }
pkgconf: { system: meson }
popt: { system: autotools, windows: false }
pugixml: { system: cmake, language: c++, options: [-DPUGIXML_BUILD_TESTS=ON] }
tinyxml2: { system: cmake, language: c++ }
unibilium: { system: make }
xxhash: { system: make }
