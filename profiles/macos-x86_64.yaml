description: macOS 13 and later on Intel
extends: macos-cross
arch: x86_64
triple: x86_64-apple-macos13
tripleCpu: x86_64
machine: 16777223
vars: { cpu: x86_64 }
