# `extends: emscripten` means the profile wasm32-emscripten, which gets these facts through its `os`.
platform:
  names: { cmakeSystem: Emscripten }
  cmakePlatformVariables: [EMSCRIPTEN, UNIX]
  debugRefusal: { cause: gdb does not support WebAssembly, hint: Debug the same code with --target host. }
