name: meson
description: Meson 1.7, without a Python
routes:
  - downloadSize: 1
    sources:
      - release: trixie
        arch: amd64
        debian: [meson]
        keep: [usr/lib/python3/dist-packages/mesonbuild]
    steps:
      # Python looks for modules beside the script. Their compiled forms go outside the package, which never changes.
      - script:
          usr/lib/python3/dist-packages/meson.py: |
            #!/usr/bin/env python3
            import os, sys
            sys.pycache_prefix = os.path.abspath(os.path.join(__file__, *[os.pardir] * 6, "state", "pycache"))
            sys.dont_write_bytecode = sys.version_info < (3, 8)
            from mesonbuild import mesonmain
            sys.exit(mesonmain.main())
    provides: { program: usr/lib/python3/dist-packages/meson.py }
