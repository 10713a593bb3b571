name: meson-python
description: Python 3.13, for Meson on a host that has no Python
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 15
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [python3.13-minimal, libpython3.13-stdlib]
        depends: true
        skip: [tzdata, netbase, media-types, readline-common]
        keep: [usr/bin/python3.13, "{host.lib}/*.so*", usr/lib/python3.13]
    steps:
      - remove: [usr/lib/python3.13/sitecustomize.py]
      # patchelf breaks this program, so a script starts it through the package's loader.
      - script:
          usr/bin/python3: |
            #!/bin/sh
            exec "${0%/*}/../../{host.lib}/{host.loader}" --library-path '$ORIGIN/../../{host.lib}' \
              --argv0 "$0" "$0.13" "$@"
    provides: { python: usr/bin/python3 }
    probes: [["{root}/usr/bin/python3", -BEs, -c, "import ctypes, hashlib, json, ssl, subprocess"]]
remedies:
  macos: Run `brew install meson`.
