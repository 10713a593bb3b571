name: sysroot-picolibc-riscv32
description: picolibc and GCC's runtime for RV32IMAC
routes:
  - downloadSize: 160
    needs: { llvm: llvm }
    vars: { libc: usr/lib/picolibc/riscv64-unknown-elf, gcc: usr/lib/gcc/riscv64-unknown-elf/14.2.0 }
    sources:
      - release: trixie
        arch: amd64
        debian: [picolibc-riscv64-unknown-elf, gcc-riscv64-unknown-elf]
        into: "{work}"
        keep: ["{libc}/{include,lib/picolibc.ld,lib/rv32imac/ilp32}", "{gcc}/rv32imac/ilp32/libgcc.a"]
    steps:
      - move: { include: "{work}/{libc}/include", lib: "{work}/{libc}/lib/rv32imac/ilp32" }
      - move: { lib: "{work}/{gcc}/rv32imac/ilp32", lib/picolibc.ld: "{work}/{libc}/lib/picolibc.ld" }
      # lld does not know this word, and aligns as it asks anyway.
      - overwrite: { file: lib/picolibc.ld, at: ALIGN_WITH_INPUT, bytes: "                ", everywhere: true }
      - write:
          lib/crossway.ld: |
            /* The memory of the emulated board. --defsym replaces any of these. */
            PROVIDE(__flash = 0x80000000);
            PROVIDE(__flash_size = 4M);
            PROVIDE(__ram = 0x80400000);
            PROVIDE(__ram_size = 4M);
            PROVIDE(__stack_size = 64K);
            INCLUDE picolibc.ld
      - run: { cwd: "{root}/lib", command: ["{llvm.bin}/llvm-ar", qcsD, libstart.a, crt0-semihost.o] }
    provides: { include: include }
