description: macOS 13 and later on Apple silicon
extends: macos-cross
arch: arm64
triple: arm64-apple-macos13
tripleCpu: arm64|aarch64
machine: 16777228
vars: { cpu: aarch64 }
