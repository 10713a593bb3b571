name: libtool
description: GNU Libtool, with a configure script that sets it up for a target
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 1
    needs: { m4: m4 }
    assets: [libtool/make-configure.sh]
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [libtool, autoconf, autotools-dev]
        into: "{work}"
        keep: ["usr/share/{aclocal,autoconf,libtool/build-aux,misc}"]
    steps:
      - run: { command: [sh, "{assets}/libtool/make-configure.sh", "{m4.bin}/m4", "{root}"] }
    provides: { libtool: configure }
