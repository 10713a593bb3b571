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
unsupported:
  - { os: wasi, reason: "it needs sockets, timers and a source of entropy that it knows" }
innerLibraries: [mbedx509, mbedcrypto]
build:
  build: cmake
  options: [-DENABLE_PROGRAMS=OFF, -DENABLE_TESTING=OFF, -DGEN_FILES=OFF, -DMBEDTLS_FATAL_WARNINGS=OFF]
  link: [mbedtls, mbedx509, mbedcrypto]
  when:
    - { os: linux, libs: [pthread] }
    - { os: windows, libs: [bcrypt, ws2_32] }
