name: count
targets: ["linux-{glibc,musl}-{x86_64,arm64}", windows-gnu-*]
settings: { cxxStandard: c++20 }
tests:
  count:
    args: [poem.txt, missing.txt]
    stdout: |
      poem.txt: 7 words
      missing.txt: no such file
