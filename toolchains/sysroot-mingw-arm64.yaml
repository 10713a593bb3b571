name: sysroot-mingw-arm64
description: mingw-w64's headers and UCRT libraries for Windows arm64, built from source
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 10
    needs: { llvm: llvm, make: make, runtime: compiler-rt-windows }
    sources:
      - { release: trixie, debianSource: mingw-w64, into: "{work}/source" }
    steps:
      # Autoconf and make cannot cope with a space in a path, and the cache's may have one.
      # So they see only relative paths, and this wrapper takes the absolute ones from the environment.
      - script:
          "{work}/bin/aarch64-w64-mingw32-gcc": |
            #!/bin/sh
            case " $* " in *" -c "* | *" -E "*) ;; *) set -- "$@" -resource-dir="$RESOURCES" ;; esac
            exec clang --target=aarch64-w64-mingw32 --sysroot="$SYSROOT" --no-default-config -fuse-ld=lld \
              -rtlib=compiler-rt -unwindlib=none -Qunused-arguments "$@" -w
          "{work}/bin/build-part": |
            #!/bin/sh -e
            part=$1
            shift
            mkdir "${part##*/}"
            cd "${part##*/}"
            sh "../source/$part/configure" --host=aarch64-w64-mingw32 --prefix=/sdk --disable-dependency-tracking "$@" \
              AR=llvm-ar RANLIB=llvm-ranlib NM=llvm-nm DLLTOOL=llvm-dlltool STRIP=llvm-strip OBJDUMP=false \
              RC="llvm-windres --target=aarch64-w64-mingw32" CXX=aarch64-w64-mingw32-gcc CFLAGS=-O2
            make -s -j{jobs}
            make -s install DESTDIR=staged
            cp -R staged/sdk/. "$SYSROOT"
      - run: &build
          phase: installing the headers
          env:
            PATH: "{work}/bin:{llvm.bin}:{make.bin}"
            SYSROOT: "{root}"
            RESOURCES: "{runtime.resources}"
          command: [build-part, mingw-w64-headers, --enable-idl, --with-default-msvcrt=ucrt]
      - run:
          <<: *build
          phase: compiling the C runtime, which takes minutes
          command:
            [build-part, mingw-w64-crt, --disable-lib32, --disable-lib64, --enable-libarm64, --with-default-msvcrt=ucrt]
      - compile:
          from: "{work}/source/mingw-w64-libraries/winpthreads"
          command: ["{llvm.bin}/clang", --target=aarch64-w64-mingw32, "--sysroot={root}", --no-default-config, -O2, -w]
          flags: [-Iinclude, -DIN_WINPTHREAD, -DWIN32_LEAN_AND_MEAN, -D__USE_MINGW_ANSI_STDIO=0]
          sources: src/*.c
          archiver: "{llvm.bin}/llvm-ar"
          archive: lib/libwinpthread.a
      - copy: { include: "{work}/source/mingw-w64-libraries/winpthreads/include" }
      - link: { lib/libpthread.a: libwinpthread.a, any-case/sdk: ../include }
      - headerMap: { any-case/sdk.hmap: any-case/sdk }
    provides: { windows: include/windows.h, start: lib/crt2.o }
