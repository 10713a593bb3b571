os: freebsd
abi: freebsd
format: elf
tripleSystem: freebsd[\d.]*
platform:
  isUnix: true
  names: { cmakeSystem: FreeBSD, rustSystem: unknown-freebsd }
  extraSourceKinds: [ld]
  hasSplitLibc: true
  stdlib: libc++
  baseLibraries: lib(c|m|thr|dl|rt|util|execinfo|sys|gcc_s|cxxrt)\.so\.\d+
  debugRefusal: { cause: nothing here runs FreeBSD programs, hint: Debug the same code with --target host. }
