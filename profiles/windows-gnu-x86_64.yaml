description: Windows on x86_64, with mingw-w64
extends: windows-gnu
standard: true
arch: x86_64
triple: x86_64-w64-mingw32
machine: 34404
vars: { cpu: x86_64 }
