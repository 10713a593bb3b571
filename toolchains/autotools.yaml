name: autotools
description: Autoconf, Automake, Libtool and autopoint, with their own Perl and M4
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 19
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian:
          [
            autoconf,
            autoconf-archive,
            automake,
            autopoint,
            autotools-dev,
            gettext,
            libtool,
            pkgconf,
            m4,
            perl-base,
            perl-modules-5.40,
            libperl5.40,
            libcrypt1,
            patchelf,
            libc6,
            libgcc-s1,
            libstdc++6,
          ]
        keep:
          - "usr/bin/{auto*,aclocal*,libtoolize,m4,perl,patchelf}"
          - "usr/share/{aclocal*,autoconf,automake*,gettext,libtool,misc,perl}"
          - "{host.lib}/{*.so*,perl,perl-base}"
        drop: ["{host.lib}/{libperl,libgettext}*"]
    bind: ["usr/bin/{m4,perl}"]
    provides: { bin: usr/bin }
    probes:
      - ["{root}/usr/bin/m4", --version]
      - ["{root}/usr/bin/perl", --version]
remedies:
  macos: Run `brew install autoconf automake libtool gettext pkgconf`.
