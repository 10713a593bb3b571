name: compiler-rt-{system}
description: LLVM's compiler runtime for {system}
for:
  # Debian builds the last two on amd64, for any host.
  - - { system: linux-x86_64, package: libclang-rt-22-dev, debianArch: amd64, size: 4 }
    - { system: linux-arm64, package: libclang-rt-22-dev, debianArch: arm64, size: 4 }
    - { system: windows, package: libclang-rt-22-dev-win, debianArch: amd64, size: 0.3 }
    - { system: wasi, package: libclang-rt-22-dev-wasm32, debianArch: amd64, size: 0.1 }
routes:
  - downloadSize: "{size}"
    sources:
      - { release: trixie, arch: "{debianArch}", debian: "{package}", keep: usr/lib/llvm-22/lib/clang }
    provides: { resources: usr/lib/llvm-22/lib/clang/22 }
