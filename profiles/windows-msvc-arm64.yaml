description: Windows on arm64, with Microsoft's ABI
extends: windows-msvc
standard: true
arch: arm64
triple: aarch64-pc-windows-msvc
machine: 43620
vars: { cpu: aarch64, msvcArch: arm64 }
