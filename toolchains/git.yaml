name: git
description: git, which fetches dependencies where the host has none
routes:
  - hosts: [linux-x86_64, linux-arm64]
    downloadSize: 25
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: [git, patchelf, libc6, libgcc-s1, libstdc++6]
        depends: true
        skip: [perl, liberror-perl, git-man, debconf, debconf-2.0, dpkg, "*-common"]
        keep:
          - usr/bin/{git,patchelf}
          - usr/lib/git-core/{git,git-remote-http,git-remote-https,git-submodule,git-sh-setup,git-sh-i18n}
          - "{host.lib}/*.so*"
    steps:
      # Git looks for its own programs in the folder that it was built for.
      - link: { usr/lib/git-core/git-upload-pack: git }
      - script:
          bin/git: "#!/bin/sh\nexport GIT_EXEC_PATH=\"${0%/*}/../usr/lib/git-core\"\nexec \"${0%/*}/../usr/bin/git\" \"$@\"\n"
    bind: [usr/bin/git, usr/lib/git-core/*]
    provides: { bin: bin }
    probes: [["{root}/bin/git", --version]]
remedies:
  macos: Run `xcode-select --install`.
