description: bzip2 compression
version: 1.0.8
licence: bzip2-1.0.6
source: { debian: bzip2 }
names: { cmake: [BZip2], pkg: [bzip2], headers: [bzlib.h], libs: [bz2], vcpkg: [bzip2], conan: [bzip2] }
output: bz2
build:
  sources: [blocksort.c, bzlib.c, compress.c, crctable.c, decompress.c, huffman.c, randtable.c]
  cflags: [-D_FILE_OFFSET_BITS=64]
