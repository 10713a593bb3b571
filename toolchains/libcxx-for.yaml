# More systems for libcxx.yaml, which stays as it is because the ids of other packages depend on its text.
name: libcxx-for-{system}-{arch}
description: libc++, libc++abi and libunwind for {system} on {arch}, built from source
routesOf: libcxx
for:
  - - { musl: 0, posix: 1, win32: 0, other: support/win32 }
  - - { system: glibc-floor-2.17, arch: x86_64, triple: x86_64-linux-gnu }
    - { system: glibc-floor-2.17, arch: arm64, triple: aarch64-linux-gnu }
    - { system: glibc-floor-2.28, arch: x86_64, triple: x86_64-linux-gnu }
    - { system: glibc-floor-2.28, arch: arm64, triple: aarch64-linux-gnu }
    - { system: macos, arch: x86_64, triple: x86_64-apple-macos13 }
    - { system: macos, arch: arm64, triple: arm64-apple-macos13 }
    - { system: freebsd, arch: x86_64, triple: x86_64-unknown-freebsd14 }
    - { system: musl-source, arch: armhf, triple: armv7-linux-musleabihf, musl: 1 }
    - { system: musl-source, arch: armv6, triple: armv6kz-linux-musleabihf, musl: 1 }
    - { system: musl-source, arch: riscv64, triple: riscv64-linux-musl, musl: 1 }
    - { system: musl-source, arch: i386, triple: i686-linux-musl, musl: 1 }
