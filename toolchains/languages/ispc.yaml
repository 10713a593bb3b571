extensions: [.ispc]
packages: { ispc: ispc }
only: [{ os: linux, arch: [x86_64, arm64] }]
hint: Debian's ispc makes code for Linux on x86_64 and arm64.
header: _ispc.h
compile:
  ["{ispc.compiler}", "{flags}", "{defines}", "{include}", "{in}", -o, "{out}", -h, "{header}", -M, -MF, "{depfile}"]
flags: [--pic]
when:
  - { config: Release, flags: [-O2] }
  - { config: RelWithDebInfo, flags: [-O2, -g] }
  - { config: MinSizeRel, flags: [-O1] }
  - { config: [Debug, Coverage, Sanitize], flags: [-O0, -g] }
  # What every processor of the kind has. By itself, ispc would take this machine's.
  - { arch: x86_64, flags: [--arch=x86-64, --target=sse2-i32x4] }
  - { arch: arm64, flags: [--arch=aarch64, --target=neon-i32x4] }
