name: sums
version: 1.0.0
targets: [linux-glibc-arm64, linux-musl-x86_64, windows-gnu-x86_64, wasm]
settings: { cStandard: c17, cflags: [-Wall, -Wextra] }
configs:
  Release: { defines: [SUMS_UNCHECKED] }
products:
  api:
    kind: headers
    include: [include]
  parse:
    kind: static
    sources: [src/parse.c]
    uses: [api]
  sum:
    kind: shared
    sources: [src/sum.c]
    uses: [parse]
  sums:
    sources: [src/main.c]
    uses: [sum]
    when:
      - { files: [src/main.c], defines: ['PROMPT="sum: "'] }
tests:
  adds: { run: sums, args: [1, 2, 39], stdout: "sum: 42\n" }
  refuses-words: { run: sums, args: [one], exitCode: 2 }
