linkSuffixes: [.wasm, .js]
features:
  gui: { linkSuffixes: [.html] }
