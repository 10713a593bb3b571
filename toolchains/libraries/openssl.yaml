description: TLS and cryptography
version: 3.0.20
licence: Apache-2.0
source: { debian: openssl, release: bookworm, drop: [fuzz/corpora] }
names:
  cmake: [OpenSSL]
  pkg: [openssl, libssl, libcrypto]
  headers: [openssl/]
  libs: [ssl, crypto]
  vcpkg: [openssl]
  conan: [openssl]
unsupported:
  - { os: [wasi, emscripten], reason: this release has no configuration for WebAssembly }
  - { abi: msvc, reason: its build for Microsoft's ABI needs nmake }
needs: { perl: perl }
innerLibraries: [crypto]
build:
  commands:
    - - env
      - "PERL={perl.program}"
      - sh
      - -ec
      - |
        case {triple} in
          # On Windows any user could make /etc/ssl, so no configuration is read from there.
          x86_64-*-mingw* | x86_64-*-windows-*) system="mingw64 no-autoload-config" ;;
          i?86-*-mingw* | i?86-*-windows-*) system="mingw no-asm no-autoload-config" ;;
          *-mingw* | *-windows-*) system="mingw64 no-asm no-autoload-config" ;;
          x86_64-apple-*) system=darwin64-x86_64 ;;
          *-apple-*) system=darwin64-arm64 ;;
          x86_64-*) system=linux-x86_64 ;;
          aarch64-*) system=linux-aarch64 ;;
          *64* | s390x-*) system=linux-generic64 ;;
          *) system=linux-generic32 ;;
        esac
        "$PERL" Configure $system "--prefix=$PREFIX" --libdir=lib --openssldir=/etc/ssl \
          no-shared no-module no-dso no-tests no-afalgeng no-capieng no-makedepend
    - make build_libs
    - make install_dev
  link: [ssl, crypto]
