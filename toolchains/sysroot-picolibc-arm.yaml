name: sysroot-picolibc-arm
description: picolibc and GCC's runtime for Cortex-M0 and Cortex-M4
routes:
  - downloadSize: 98
    assets: [sysroot-picolibc/picolibc.ld]
    vars: { libc: usr/lib/picolibc/arm-none-eabi, gcc: usr/lib/gcc/arm-none-eabi/14.2.1 }
    sources:
      - release: trixie
        arch: amd64
        debian: [picolibc-arm-none-eabi, gcc-arm-none-eabi]
        into: "{work}"
        keep:
          - "{libc}/include"
          - "{libc}/lib/thumb/{v6-m/nofp,v7e-m/nofp,v7e-m+fp/hard}"
          - "{gcc}/thumb/{v6-m/nofp,v7e-m/nofp,v7e-m+fp/hard}/libgcc.a"
    steps:
      - move:
          include: "{work}/{libc}/include"
          m0/lib: "{work}/{libc}/lib/thumb/v6-m/nofp"
          m4/lib: "{work}/{libc}/lib/thumb/v7e-m/nofp"
          m4f/lib: "{work}/{libc}/lib/thumb/v7e-m+fp/hard"
      - move:
          m0/lib: "{work}/{gcc}/thumb/v6-m/nofp"
          m4/lib: "{work}/{gcc}/thumb/v7e-m/nofp"
          m4f/lib: "{work}/{gcc}/thumb/v7e-m+fp/hard"
      - copy: { lib/picolibc.ld: "{assets}/sysroot-picolibc/picolibc.ld" }
      # clang picks the libraries that fit the float ABI of the project's flags.
      - write:
          multilib.yaml: |
            MultilibVersion: 1.0
            Variants:
              - { Dir: ., Flags: [] }
              - { Dir: m0, Flags: [--target=thumbv6m-unknown-none-eabi] }
              - { Dir: m4, Flags: [--target=thumbv7em-unknown-none-eabi] }
              - { Dir: m4f, Flags: [--target=thumbv7em-unknown-none-eabihf] }
          lib/crossway.ld: |
            /* The memory of the emulated board. --defsym replaces any of these. */
            PROVIDE(__flash = 0);
            PROVIDE(__flash_size = 1M);
            PROVIDE(__ram = 0x20000000);
            PROVIDE(__ram_size = 1M);
            PROVIDE(__stack_size = __ram_size / 8);
            INCLUDE picolibc.ld
    provides: { include: include }
