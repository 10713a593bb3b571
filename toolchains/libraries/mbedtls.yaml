description: TLS, X.509 certificates and cryptography
version: 3.6.6
licence: Apache-2.0 OR GPL-2.0-or-later
source:
  debian: mbedtls
  drop: [tests, framework/data_files]
  steps:
    # TLS 1.3 has global state, which needs locks in a program with threads. Only this header can tell every user.
    - run:
        cwd: include/mbedtls
        command:
          - sh
          - -ec
          - printf '#ifdef __linux__\n#define MBEDTLS_THREADING_C\n#define MBEDTLS_THREADING_PTHREAD\n#endif\n' >>mbedtls_config.h
names:
  cmake: [MbedTLS]
  pkg: [mbedtls, mbedx509, mbedcrypto]
  headers: [mbedtls/, psa/]
  libs: [mbedtls, mbedx509, mbedcrypto]
  vcpkg: [mbedtls]
  conan: [mbedtls]
features:
  - { os: linux, has: [pthreads, threading] }
innerLibraries: [mbedx509, mbedcrypto]
build:
  build: cmake
  options: [-DENABLE_PROGRAMS=OFF, -DENABLE_TESTING=OFF, -DGEN_FILES=OFF, -DMBEDTLS_FATAL_WARNINGS=OFF]
  link: [mbedtls, mbedx509, mbedcrypto]
  when:
    - { os: linux, libs: [pthread] }
    - { os: windows, libs: [bcrypt, ws2_32] }
    - { abi: msvc, cflags: ["-I{helpers}"] }
    - { os: wasi, cflags: ['-DMBEDTLS_USER_CONFIG_FILE="{helpers}/wasi.h"'] }
helpers:
  # Wine lacks this header, and a macro of bcrypt.h. The one source that includes it needs no more.
  intsafe.h: |
    #include <limits.h>
    #ifndef BCRYPT_SUCCESS
    #define BCRYPT_SUCCESS(status) ((status) >= 0)
    #endif
  # None of these changes a structure, so its users need not know.
  wasi.h: |
    #undef MBEDTLS_NET_C
    #undef MBEDTLS_TIMING_C
    #define MBEDTLS_NO_PLATFORM_ENTROPY
    #define MBEDTLS_ENTROPY_HARDWARE_ALT
    #include <unistd.h>
    int getentropy(void *, size_t);
    static inline int mbedtls_hardware_poll(void *data, unsigned char *output, size_t wanted, size_t *given) {
      *given = wanted < 256 ? wanted : 256;
      return getentropy(output, *given) == 0 ? 0 : -0x003C; /* MBEDTLS_ERR_ENTROPY_SOURCE_FAILED */
    }
