#!/bin/sh -e
# build.sh configure|install. musl's Makefile cannot cope with a space in a path, and the cache's may have one. So it sees
# only relative paths, and the compiler's wrapper takes the triple from the environment.
cd source
case $1 in
configure)
  printf '#!/bin/sh\nexec clang --target="$TRIPLE" --no-default-config -fuse-ld=lld -Qunused-arguments "$@" -w\n' >target-cc
  chmod +x target-cc
  # With position-independent code, one set of objects serves the static and the shared library.
  ./configure --target="$TRIPLE" --prefix=/usr --disable-wrapper CC=./target-cc CFLAGS=-fPIC AR=llvm-ar RANLIB=llvm-ranlib \
    LIBCC=../libbuiltins.a
  make -s install-headers DESTDIR=staged
  ;;
install)
  cp "$BUILTINS" ../libbuiltins.a
  make -s -j"$JOBS" install-libs DESTDIR=staged
  ;;
esac
