name: sysroot-mingw-arm64
description: mingw-w64's headers and UCRT libraries for Windows arm64, built from source
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 10
    needs: { llvm: llvm, make: make, runtime: compiler-rt-windows }
    sources:
      - { release: trixie, debianSource: mingw-w64, into: "{work}/source" }
    steps:
      # Autoconf cannot cope with a space in a path, and the cache's may have one. So every path below is relative.
      - script:
          "{work}/bin/aarch64-w64-mingw32-gcc": |
            #!/bin/sh
            exec clang --target=aarch64-w64-mingw32 --sysroot="$SYSROOT" --no-default-config -fuse-ld=lld \
              -rtlib=compiler-rt -unwindlib=none -Qunused-arguments -w "$@" $(case " $* " in *" -c "*|*" -E "*) ;; *) echo -resource-dir=../runtime;; esac)
      - link: { "{work}/runtime": "{runtime.resources}" }
      - run:
          phase: building mingw-w64's CRT, which takes minutes
          env: { PATH: "{work}/bin:{llvm.bin}:{make.bin}", SYSROOT: "{root}" }
          command:
            - sh
            - -ec
            - |
              build() {
                folder=$1; shift
                mkdir "${folder##*/}"; cd "${folder##*/}"
                sh "../source/$folder/configure" --host=aarch64-w64-mingw32 --prefix=/ --libdir=/lib --includedir=/include \
                  --disable-dependency-tracking --disable-maintainer-mode "$@" AR=llvm-ar RANLIB=llvm-ranlib NM=llvm-nm \
                  DLLTOOL=llvm-dlltool RC=llvm-windres STRIP=llvm-strip CXX=aarch64-w64-mingw32-gcc CFLAGS=-O2
                make -s -j{jobs}; make -s install DESTDIR="$PWD/../staged"
                cd ..; cp -R staged/. "$SYSROOT"; rm -r staged
              }
              build mingw-w64-headers --enable-idl --with-default-msvcrt=ucrt
              build mingw-w64-crt --disable-lib32 --disable-lib64 --enable-libarm64 --with-default-msvcrt=ucrt
              build mingw-w64-libraries/winpthreads --disable-shared
      - link: { any-case/sdk: ../include }
      - headerMap: { any-case/sdk.hmap: any-case/sdk }
    provides: { windows: include/windows.h, start: lib/crt2.o }
