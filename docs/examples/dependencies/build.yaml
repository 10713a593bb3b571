name: dependencies
targets: [linux-glibc-arm64, linux-musl-arm64, windows-gnu-x86_64]
# Reaches the glibc targets. The others build without it.
debian: [libsqlite3-dev]
dependencies:
  # In place of "path", a library from elsewhere has "git" and "ref", or "url" and "sha256".
  words:
    path: libraries/words
    sources: [words.c]
products:
  count:
    sources: [src/main.c]
    uses: [words]
    when:
      - { abi: glibc, pkg: [sqlite3], defines: [WITH_SQLITE] }
tests:
  counts: { run: count, args: [one two three], stdout: "3 words\n" }
