name: sysroot-musl-{arch}
description: musl and the kernel's headers for Linux {arch}
for:
  - - { arch: x86_64, debianArch: amd64, cpu: x86_64, kernelArch: x86 }
    - { arch: arm64, debianArch: arm64, cpu: aarch64, kernelArch: arm64 }
routes:
  - downloadSize: 4
    sources:
      - {
          release: trixie,
          arch: "{debianArch}",
          debian: [musl, musl-dev, linux-libc-dev],
          into: "{work}",
          drop: usr/share,
        }
    steps:
      - move:
          usr/include: "{work}/usr/include/{cpu}-linux-musl"
          usr/lib: "{work}/usr/lib/{cpu}-linux-musl"
          usr/include/linux: "{work}/usr/include/linux"
          usr/include/asm-generic: "{work}/usr/include/asm-generic"
          usr/include/asm: "{work}/usr/lib/linux/uapi/{kernelArch}/asm"
      - link: { lib: usr/lib, "usr/lib/ld-musl-{cpu}.so.1": libc.so }
    provides: { include: usr/include, lib: usr/lib, loader: "lib/ld-musl-{cpu}.so.1" }
