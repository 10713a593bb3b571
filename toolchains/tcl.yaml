name: tcl
description: the Tcl interpreter, for sources that are generated with it
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 6
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [tcl8.6, libtcl8.6, zlib1g, patchelf, libc6, libgcc-s1, libstdc++6]
        keep: ["usr/bin/{tclsh8.6,patchelf}", usr/share/tcltk, "{host.lib}/*.so*"]
    steps:
      - link: { usr/bin/tclsh: tclsh8.6 }
    bind: [usr/bin/tclsh8.6]
    # TCL_LIBRARY must name the library, or the interpreter looks for the host's.
    provides: { bin: usr/bin, library: usr/share/tcltk/tcl8.6 }
    probes: [["{root}/usr/bin/tclsh", /dev/null]]
