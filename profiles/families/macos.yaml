# As the host, it has Xcode's compiler. macos-cross.yaml has the store's.
os: macos
abi: darwin
format: macho
triple: arm64-apple-darwin
tripleCpu: arm64|aarch64|x86_64
platform:
  isUnix: true
  names: { cmakeSystem: Darwin, conanSystem: Macos }
  # A library that is loaded by a path, and any framework, is the machine's own.
  baseLibraries: .*/.*
  stdlib: libc++
  defaultStandards: { c: gnu17, cxx: gnu++17 }
  hasFrameworks: true
  hasSystemObjc: true
  hasSanitizerRuntime: true
  hasDeterministicAr: false
  lacksArResponseFiles: true
  debugRefusal:
    { cause: gdb does not run on current macOS versions, hint: "Run `build compile`, and give lldb the program." }
runners:
  - { name: none, hosts: "macos-{arch}" }
  # Through Rosetta.
  - { name: none, hosts: macos-arm64, arches: x86_64 }
