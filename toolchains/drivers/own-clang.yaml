features:
  libc++: { flags: [-stdlib=libc++] }
  libstdc++: { flags: [-stdlib=libstdc++] }
  Coverage: { flags: [-fprofile-instr-generate], cflags: [-fcoverage-mapping] }
