# The recipe for any Debian package that a project names under `buildTools`.
name: tool-{package}
description: Debian's {package}, as a tool for this machine
routes:
  - hosts: [linux-x86_64, linux-arm64]
    assets: [build-tools/start-by-loader.sh]
    sources:
      - release: trixie
        arch: "{host.debian}"
        debian: ["{package}", patchelf]
        depends: true
        # Only a running Debian system needs these.
        skip:
          [
            adduser,
            debconf,
            debconf-2.0,
            dpkg,
            init-system-helpers,
            install-info,
            passwd,
            "systemd*",
            sysvinit-utils,
            ucf,
          ]
        drop: [etc, var, "usr/share/{doc,info,lintian,locale,man}"]
      # Tells the package's own programs from those of its dependencies.
      - { release: trixie, arch: "{host.debian}", debian: ["{package}"], into: own, keep: ["usr/{bin,sbin,games}"] }
    steps:
      - run: { cwd: "{root}", command: [sh, "{assets}/build-tools/start-by-loader.sh", "{host.lib}", "{host.loader}"] }
    bind: ["usr/{bin,sbin,games,lib,libexec}"]
    bindLibraries: [usr/lib, RUNPATH]
