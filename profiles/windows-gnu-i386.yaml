description: Windows on 32-bit x86, with mingw-w64
extends: windows-gnu
isLastChoice: true
arch: i386
triple: i686-w64-mingw32
tripleCpu: i[3-6]86
machine: 332
vars: { cpu: i686 }
