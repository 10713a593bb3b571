# Apple's SDK cannot be downloaded, so this serves only as the host, with Xcode's compiler.
os: macos
abi: darwin
format: macho
triple: arm64-apple-darwin
tripleCpu: arm64|aarch64|x86_64
runners:
  - { name: none, hosts: macos }
