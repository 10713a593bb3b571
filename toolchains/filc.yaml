name: filc
description: Fil-C, a memory-safe C and C++ compiler for this machine
routes:
  - &release
    hosts: linux-x86_64
    downloadSize: 100
    vars: { kernel: x86, hash: aab538401f78a47ab261ee79afed8c6b99e1d4848e263ae159a75b03c1288da1 }
    sources:
      - url: https://github.com/pizlonator/fil-c/releases/download/v0.687/filc-0.687-linux-{host.cpu}.tar.xz
        sha256: "{hash}"
        version: "0.687"
      - release: trixie
        arch: "{host.debian}"
        debian: [linux-libc-dev, patchelf, libc6, libgcc-s1, libstdc++6]
        into: "{work}"
        drop: [usr/share]
    # What the release's setup.sh does, but with no absolute path and none of the host's headers.
    steps:
      - copy:
          pizfix/os-include/linux: "{work}/usr/include/linux"
          pizfix/os-include/asm-generic: "{work}/usr/include/asm-generic"
          pizfix/os-include/asm: "{work}/usr/lib/linux/uapi/{kernel}/asm"
      - run:
          phase: setting library paths
          cwd: .
          command:
            - sh
            - -ec
            - |
              for library in pizfix/lib/*.so* pizfix/lib64/*.so*; do
                # The loader and the C library below it must stay as they are.
                case $library in */ld-*|*/libyolo*) continue;; esac
                if [ -L "$library" ] || [ "$(head -c 4 "$library" | tail -c 3)" != ELF ]; then continue; fi
                ../work/{host.lib}/{host.loader} --library-path ../work/{host.lib} ../work/usr/bin/patchelf \
                  --set-rpath '$ORIGIN/../lib:$ORIGIN/../lib64:$ORIGIN/../yolo/lib' "$library"
              done
    provides: &provides { cc: build/bin/clang, cxx: build/bin/clang++, headers: pizfix/os-include/linux }
    probes: &probes [["{root}/build/bin/clang", --version]]
  - <<: *release
    hosts: linux-arm64
    vars: { kernel: arm64, hash: f1337799051664f93c7712141deaebe78571ae96ffcf05563d517b89440bcbc0 }
# A folder whose setup.sh has been run. Its libraries name that folder, so it must stay.
imports: { provides: *provides, probes: *probes }
