description: WebAssembly with Emscripten, for Node and the browser
aliases: [emscripten]
os: emscripten
abi: emscripten
arch: wasm32
format: wasm
triple: wasm32-unknown-emscripten
tripleSystem: emscripten
programSuffix: .js
sharedLibraries: false
toolchains:
  - { name: emscripten, hosts: linux, driver: emscripten }
runners:
  - { name: node, hosts: "*", command: ["{node}", "{crossway}/dist/page.cjs"] }
