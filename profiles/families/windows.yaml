os: windows
format: pe
programSuffix: .exe
linkage: static
runners:
  - { name: none, hosts: "windows-{arch}" }
  - name: wine
    hosts: "linux-{arch}"
    packages: { wine: wine }
    command: ["{wine.wine}"]
    # Arguments and file names reach a program as UTF-8.
    env: { LOCPATH: "{wine}/usr/lib/locale", LC_CTYPE: hi_IN.UTF-8 }
