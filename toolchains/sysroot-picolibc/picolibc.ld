/*
 * The memory layout that picolibc's start-up code expects, for lld, which refuses picolibc's own script. Whatever
 * includes this defines __flash, __flash_size, __ram and __ram_size first.
 */
ENTRY(_start)
PROVIDE(__stack_size = 4K);

MEMORY {
  flash (rx) : ORIGIN = __flash, LENGTH = __flash_size
  ram (rw) : ORIGIN = __ram, LENGTH = __ram_size
}

SECTIONS {
  /* The processor starts from here: at the table of vectors on Arm, and at the first instruction on RISC-V. */
  .init : { KEEP(*(.text.init.enter .data.init.enter)) KEEP(*(SORT(.init) SORT(.init.*))) } >flash
  .text : { *(.text .text.*) } >flash
  .rodata : { *(.rodata .rodata.* .srodata .srodata.* .ARM.extab*) } >flash
  .calls : ALIGN(4) {
    __bothinit_array_start = .;
    __preinit_array_start = .;
    KEEP(*(.preinit_array))
    __preinit_array_end = .;
    __init_array_start = .;
    KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*))) KEEP(*(.init_array))
    __init_array_end = .;
    __bothinit_array_end = .;
    __fini_array_start = .;
    KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*))) KEEP(*(.fini_array))
    __fini_array_end = .;
  } >flash
  .data.rel.ro : { *(.data.rel.ro .data.rel.ro.*) } >flash
  .got : { *(.got .got.*) } >flash
  .eh_frame : { *(.eh_frame) } >flash
  .ARM.exidx : { __exidx_start = .; *(.ARM.exidx*) __exidx_end = .; } >flash

  /* A reset leaves these as they are. */
  .preserve (NOLOAD) : { KEEP(*(.preserve .preserve.*)) } >ram

  /* These two are copied from flash as one block, so both are padded alike. */
  .data : ALIGN(16) {
    *(.data .data.*)
    PROVIDE(__global_pointer$ = . + 0x800);
    *(.sdata .sdata.*)
    . = ALIGN(16);
  } >ram AT>flash
  .tdata : ALIGN(16) { *(.tdata .tdata.*) . = ALIGN(16); } >ram AT>flash

  /* .tbss takes no room of its own, so it lies over the start of .bss. */
  .tbss (NOLOAD) : ALIGN(16) { *(.tbss .tbss.*) } >ram AT>ram
  .bss (NOLOAD) : ALIGN(16) { . += SIZEOF(.tbss); *(.sbss .sbss.* .bss .bss.* COMMON) . = ALIGN(8); } >ram AT>ram

  __data_start = ADDR(.data);
  __data_source = LOADADDR(.data);
  __data_size = SIZEOF(.data) + SIZEOF(.tdata);
  __data_source_size = __data_size;
  __bss_start = ADDR(.bss);
  __bss_size = SIZEOF(.bss);
  __bss_end = __bss_start + __bss_size;

  __tls_base = ADDR(.tdata);
  __tdata_source = LOADADDR(.tdata);
  __tdata_size = SIZEOF(.tdata);
  __tbss_offset = SIZEOF(.tdata);
  __tbss_size = SIZEOF(.tbss);
  __tls_size = __tdata_size + __tbss_size;
  __tls_align = 16;
  __arm32_tls_tcb_offset = 16;

  PROVIDE(end = __bss_end);
  PROVIDE(_end = __bss_end);
  PROVIDE(__stack = ORIGIN(ram) + LENGTH(ram));
  PROVIDE(__heap_start = __bss_end);
  PROVIDE(__heap_end = __stack - __stack_size);
  ASSERT(__bss_end + __stack_size <= ORIGIN(ram) + LENGTH(ram), "the data and the stack do not fit in RAM")
}
