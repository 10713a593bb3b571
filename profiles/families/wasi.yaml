os: wasi
format: wasm
programSuffix: .wasm
sharedLibraries: false
platform:
  names: { cmakeSystem: WASI, conanSystem: baremetal }
  cmakePlatformVariables: [WASI]
  debugRefusal: { cause: gdb does not support WebAssembly, hint: Debug the same code with --target host. }
runners:
  - name: wasi
    hosts: "*"
    # V8's fast calls into node:wasi can crash when the module's memory grows.
    command: ["{node}", --no-warnings, --no-turbo-fast-api-calls, "{crossway}/dist/wasi.cjs"]
  - name: wasmtime
    hosts: "*"
    auto: false
    packages: { wasmtime: wasmtime }
    # Its cache would be a folder outside ours.
    command: ["{wasmtime.program}", run, -C, cache=n, -S, inherit-env=y, -W, exceptions=y, --dir, .]
