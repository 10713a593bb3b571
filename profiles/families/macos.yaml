# Apple's SDK cannot be downloaded, so this serves only as the host, with Xcode's compiler.
os: macos
abi: darwin
format: macho
triple: arm64-apple-darwin
tripleCpu: arm64|aarch64|x86_64
platform:
  names: { cmakeSystem: Darwin, conanSystem: Macos }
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
  - { name: none, hosts: macos }
