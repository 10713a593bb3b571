name: perl
description: Perl and its standard modules, for libraries that are configured with it
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 13
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [perl-base, perl-modules-5.40, libperl5.40, libcrypt1, patchelf, libc6, libgcc-s1, libstdc++6]
        keep: ["usr/bin/{perl,patchelf}", usr/share/perl, "{host.lib}/{*.so*,perl,perl-base}"]
        drop: ["{host.lib}/libperl*"]
    steps:
      - script:
          bin/perl: |
            #!/bin/sh
            root=${0%/bin/perl}
            export PERL5LIB="$root/{host.lib}/perl-base:$root/{host.lib}/perl/5.40:$root/usr/share/perl/5.40"
            exec "$root/usr/bin/perl" "$@"
    bind: [usr/bin/perl]
    provides: { program: bin/perl }
    probes: [["{root}/bin/perl", -MFile::Compare, -e, "1"]]
