description: Windows on x86_64, with Microsoft's ABI
extends: windows-msvc
standard: true
arch: x86_64
triple: x86_64-pc-windows-msvc
machine: 34404
vars: { cpu: x86_64, msvcArch: x64 }
