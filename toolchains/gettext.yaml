name: gettext
description: the programs of GNU gettext that extract, merge and compile message catalogs
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 8
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [gettext, gettext-base, patchelf]
        depends: true
        skip: [dpkg, install-info]
        keep:
          - usr/bin/{msg*,xgettext,gettext,ngettext,envsubst,patchelf}
          - usr/share/gettext*/its
          - "{host.lib}/{*.so*,gconv}"
    steps:
      - script:
          start: |
            #!/bin/sh
            root=${0%/*}/..
            export GCONV_PATH="$root/{host.lib}/gconv" GETTEXTDATADIR="${GETTEXTDATADIR:-$root/usr/share/gettext}"
            exec "$root/usr/bin/${0##*/}" "$@"
      - run:
          cwd: "{root}"
          command:
            [sh, -ec, 'mkdir bin; for one in usr/bin/*; do ln -s ../start "bin/${one##*/}"; done; rm bin/patchelf']
    bind: [usr/bin/*]
    provides: { bin: bin }
    probes: [["{root}/bin/msgfmt", --version], ["{root}/bin/xgettext", --version]]
