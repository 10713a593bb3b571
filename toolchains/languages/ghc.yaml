extensions: [.hs]
packages: { ghc: ghc }
only: [{ abi: glibc }]
native: true
oldestGlibc: "2.36"
hint: Debian's GHC makes code only for this machine's processor, with glibc 2.36 or later.
# `main`, unless the module has another name than Main.
main: '(?<![\s\S])(?![\s\S]*^module\s+(?!Main\s))[\s\S]*^main\b'
modules: haskell
env: { LC_ALL: C.UTF-8 }
include: ["{ghc.include}"]
prefix: { modules: -i, cflags: -optc, ldflags: -optl }
compile:
  [
    "{ghc.compiler}",
    "-B{ghc.top}",
    -no-user-package-db,
    -package-env=-,
    -pgma,
    "{cc}",
    -pgmc,
    "{cc}",
    -pgmP,
    "{cc} -E -undef -traditional",
    "{cflags}",
    "{flags}",
    "{defines}",
    "{include}",
    -i,
    "{modules}",
    -stubdir,
    "{outDir}",
    -ohi,
    "{interface}",
    -o,
    "{out}",
    -c,
    "{in}",
  ]
link:
  [
    "{ghc.compiler}",
    "-B{ghc.top}",
    -no-user-package-db,
    -package-env=-,
    -pgma,
    "{cc}",
    -pgmc,
    "{cc}",
    -pgml,
    "{cc}",
    -optl-no-pie,
    "-L{ghc.runtime}",
    "{cflags}",
    "{flags}",
    -o,
    "{out}",
    "{objects}",
    "{ldflags}",
  ]
withoutMain: [-no-hs-main]
when:
  - { config: [Release, RelWithDebInfo, MinSizeRel], flags: [-O] }
  - { config: RelWithDebInfo, flags: [-g] }
