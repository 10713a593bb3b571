name: sysroot-wine-{arch}
description: Wine's headers and import libraries, for C with Microsoft's ABI on Windows {arch}
for:
  - - { arch: x86_64, debianArch: amd64, cpu: x86_64 }
    - { arch: arm64, debianArch: arm64, cpu: aarch64 }
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 6
    needs: { llvm: llvm }
    vars: { libraries: "usr/lib/{cpu}-linux-gnu/wine/{cpu}-windows" }
    assets:
      - sysroot-wine/include/assert.h
      - sysroot-wine/include/inttypes.h
      - sysroot-wine/include/math.h
      - sysroot-wine/include/signal.h
      - sysroot-wine/include/stdio.h
      - sysroot-wine/include/stdlib.h
      - sysroot-wine/include/time.h
      - sysroot-wine/default-dll-main.c
      - sysroot-wine/printf.c
      - sysroot-wine/runtime.c
      - sysroot-wine/start.c
    sources:
      - release: trixie
        arch: "{debianArch}"
        debian: libwine-dev
        into: "{work}"
        keep: ["usr/include/wine/wine/{msvcrt,windows}", "{libraries}"]
        drop: ["**/*.idl"]
    steps:
      - move: { include: "{work}/usr/include/wine/wine" }
      - copy: { include/additions: "{assets}/sysroot-wine/include" }
      - headerMap: { any-case/msvcrt.hmap: include/msvcrt, any-case/windows.hmap: include/windows }
      - run:
          phase: building the start-up code
          env: { PATH: "{llvm.bin}", ROOT: "{root}", SOURCES: "{assets}/sysroot-wine" }
          command:
            - sh
            - -ec
            - |
              mkdir "$ROOT/lib"
              for file in {libraries}/lib*.a; do name=${file##*/lib}; mv "$file" "$ROOT/lib/${name%.a}.lib"; done
              compile() {
                name=$1; object=$2; shift 2
                clang --target={cpu}-pc-windows-msvc --no-default-config -nostdlibinc -O2 -mno-incremental-linker-compatible \
                  -isystem "$ROOT/include/msvcrt" -isystem "$ROOT/include/windows" "$@" -c "$SOURCES/$name.c" -o "$object.obj"
              }
              for entry in MAIN WMAIN WINMAIN WWINMAIN DLL; do compile start "start-$entry" "-DSTART_$entry"; done
              for name in default-dll-main printf runtime; do compile "$name" "$name"; done
              llvm-ar qcsD "$ROOT/lib/libcmt.lib" *.obj
              cd "$ROOT/lib"
              # Wine's own start-up code runs no constructors, and defines a main that misleads the linker.
              llvm-ar dD ucrtbase.lib $(llvm-ar t ucrtbase.lib | grep '^crt_')
              for name in libcmtd msvcrt msvcrtd oldnames; do ln -sf libcmt.lib $name.lib; done
              ln -s ucrtbase.lib ucrt.lib
              # An overlay through which lld-link finds a library in any letter case.
              {
                echo '{"version":0,"case-sensitive":false,"overlay-relative":true,"root-relative":"overlay-dir",'
                echo '"roots":[{"type":"directory","name":"lib","contents":['
                for file in *.lib; do echo '{"type":"file","name":"'$file'","external-contents":"lib/'$file'"}'; done | sed '$!s/$/,/'
                echo ']}]}'
              } > ../any-case.json
    provides: { windows: include/windows/windows.h, start: lib/libcmt.lib }
