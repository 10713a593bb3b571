description: libcurl, for HTTP and other transfers, with TLS
version: 8.14.1
licence: curl
source: { debian: curl, drop: [tests/data] }
names: { cmake: [CURL], pkg: [libcurl], headers: [curl/], libs: [curl], vcpkg: [curl], conan: [libcurl] }
features:
  - { has: [ssl, ssl=mbedtls, non-http, websockets, cookies, file, ftp, http, imap, ipv6, pop3, proxy, smtp] }
  - { os: windows, has: [schannel, ssl=schannel, sspi, winssl] }
unsupported:
  - { os: wasi, reason: WASI preview 1 cannot open a connection }
build:
  build: cmake
  uses: [mbedtls, zlib]
  options:
    - -DBUILD_CURL_EXE=OFF
    - -DBUILD_EXAMPLES=OFF
    - -DBUILD_LIBCURL_DOCS=OFF
    - -DBUILD_MISC_DOCS=OFF
    - -DENABLE_CURL_MANUAL=OFF
    - -DPICKY_COMPILER=OFF
    - -DCMAKE_UNITY_BUILD=ON
    - -DCURL_USE_PKGCONFIG=OFF
    - -DCURL_USE_MBEDTLS=ON
    - -DCURL_ZLIB=ON
    - -DCURL_BROTLI=OFF
    - -DCURL_ZSTD=OFF
    - -DCURL_USE_LIBPSL=OFF
    - -DCURL_USE_LIBSSH2=OFF
    - -DCURL_DISABLE_LDAP=ON
    - -DUSE_LIBIDN2=OFF
    - -DUSE_NGHTTP2=OFF
  when:
    - { os: linux, options: [-DCURL_CA_BUNDLE=/etc/ssl/certs/ca-certificates.crt, -DCURL_CA_PATH=none] }
    - { os: macos, options: [-DCURL_CA_BUNDLE=/etc/ssl/cert.pem, -DCURL_CA_PATH=none] }
    # Only Schannel knows the system's certificates.
    - os: windows
      options: [-DCURL_USE_SCHANNEL=ON, -DCURL_DEFAULT_SSL_BACKEND=schannel]
      defines: [CURL_STATICLIB]
    - { abi: msvc, cflags: ["-I{helpers}"] }
# What Wine's headers lack. Microsoft's are passed through.
helpers:
  winsock2.h: |
    #pragma once
    #include_next <winsock2.h>
    #if __has_include(<msvcrt/corecrt.h>)
    struct pollfd { SOCKET fd; short events, revents; };
    __declspec(dllimport) char **__cdecl __sys_errlist(void);
    #define sys_errlist (__sys_errlist())
    #define sys_nerr _sys_nerr
    #endif
  subauth.h: |
    #if __has_include_next(<subauth.h>)
    #include_next <subauth.h>
    #else
    #include <winternl.h>
    #endif
