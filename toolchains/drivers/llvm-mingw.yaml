# The release's own clang finds its sysroot, runtimes and linker.
packages: { llvm: llvm-mingw }
tools:
  cc: ["{llvm.bin}/clang"]
  cxx: ["{llvm.bin}/clang++"]
  ar: ["{llvm.bin}/llvm-ar"]
  ranlib: ["{llvm.bin}/llvm-ranlib"]
  nm: ["{llvm.bin}/llvm-nm"]
  strip: ["{llvm.bin}/llvm-strip"]
  objcopy: ["{llvm.bin}/llvm-objcopy"]
  rc: ["{llvm.bin}/llvm-rc", -no-preprocess, -C, "65001", -FO, "{out}", "{in}"]
  scan: ["{llvm.bin}/clang-scan-deps"]
flags: ["--target={triple}", -Qunused-arguments, -fdiagnostics-color=always]
cflags:
  - -ffile-compilation-dir=.
  - -D__USE_MINGW_ANSI_STDIO=1
  - "-idirafter{llvm}/any-case/sdk.hmap"
  - "-idirafter{llvm}/any-case"
ldflags: ["-Wl,--no-insert-timestamp"]
libraryFolders: ["{llvm}/{cpu}-w64-mingw32/lib"]
stdlib: libc++
features:
  libc++: {}
  shared-libc++:
    # Under -static, the driver's own -lc++ would find the static library.
    ldflags: [-nostdlib++]
    libs: ["-l:libc++.dll.a"]
    sharedLibraries: ["{llvm}/{cpu}-w64-mingw32/bin/libc++.dll", "{llvm}/{cpu}-w64-mingw32/bin/libunwind.dll"]
  std-modules: { moduleFolder: "{llvm}/share/libc++/v1" }
  static: { ldflags: [-static] }
  gui: { ldflags: [-mwindows] }
  wide: { ldflags: [-municode] }
  Coverage: { flags: [-fprofile-instr-generate], cflags: [-fcoverage-mapping], ldflags: ["-Wl,--build-id"] }
