description: this machine, with its own compiler if it has one
aliases: [native]
like: { linux: "linux-glibc-{arch}", windows: "windows-gnu-{arch}", macos: macos }
toolchains:
  - { name: filc, hosts: linux, auto: false, driver: filc }
