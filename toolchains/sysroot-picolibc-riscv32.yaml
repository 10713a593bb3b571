name: sysroot-picolibc-riscv32
description: picolibc and GCC's runtime for RV32IMAC
routes:
  - downloadSize: 160
    assets: [sysroot-picolibc/picolibc.ld]
    vars: { libc: usr/lib/picolibc/riscv64-unknown-elf, gcc: usr/lib/gcc/riscv64-unknown-elf/14.2.0 }
    sources:
      - release: trixie
        arch: amd64
        debian: [picolibc-riscv64-unknown-elf, gcc-riscv64-unknown-elf]
        into: "{work}"
        keep: ["{libc}/{include,lib/rv32imac/ilp32}", "{gcc}/rv32imac/ilp32/libgcc.a"]
    steps:
      - move: { include: "{work}/{libc}/include", lib: "{work}/{libc}/lib/rv32imac/ilp32" }
      - move: { lib: "{work}/{gcc}/rv32imac/ilp32" }
      - copy: { lib/picolibc.ld: "{assets}/sysroot-picolibc/picolibc.ld" }
      - write:
          lib/crossway.ld: |
            /* The memory of the emulated board. --defsym replaces any of these. */
            PROVIDE(__flash = 0x80000000);
            PROVIDE(__flash_size = 4M);
            PROVIDE(__ram = 0x80400000);
            PROVIDE(__ram_size = 4M);
            PROVIDE(__stack_size = __ram_size / 8);
            INCLUDE picolibc.ld
    provides: { include: include }
