name: binfmt
description: lets a command start target programs by their path, with no root
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 0
    needs: { llvm: llvm }
    assets:
      - helpers/enclose.c
      - helpers/binfmt-namespace.h
      - helpers/exec-redirect.h
      - helpers/exec-supervisor.h
      - helpers/system-calls.h
    steps:
      - run:
          command:
            [
              "{llvm.bin}/clang",
              "--target={host.cpu}-linux-gnu",
              --no-default-config,
              -Os,
              -ffreestanding,
              -fno-stack-protector,
              -nostdlib,
              -static,
              -fuse-ld=lld,
              "{assets}/helpers/enclose.c",
              -o,
              "{root}/enclose",
            ]
    provides: { enclose: enclose }
