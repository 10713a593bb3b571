driver: zig
flags: [-target, wasm32-wasi]
features:
  libc++: { cflags: [-fno-exceptions] }
