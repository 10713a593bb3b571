description: Windows on arm64, with mingw-w64
extends: windows-gnu
standard: true
arch: arm64
triple: aarch64-w64-mingw32
machine: 43620
vars: { cpu: aarch64 }
