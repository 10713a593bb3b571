os: wasi
format: wasm
programSuffix: .wasm
sharedLibraries: false
runners:
  - name: wasi
    hosts: "*"
    # V8's fast calls into node:wasi can crash when the module's memory grows.
    command: ["{node}", --no-warnings, --no-turbo-fast-api-calls, "{crossway}/dist/wasi.cjs"]
