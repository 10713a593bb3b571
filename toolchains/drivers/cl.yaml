# What every compiler that takes cl.exe's options gets. Options start with a dash, so that a slash starts a path.
dialect: cl
packages: { llvm: llvm }
tools:
  rc: ["{llvm.bin}/llvm-rc", -no-preprocess, -C, "65001", -FO, "{out}", "{in}"]
  exports: ["{llvm.bin}/lld-link"]
cflags: [-nologo, -X, -utf-8, -Brepro]
ldflags: [-nologo, "-machine:{msvcArch}", -Brepro, "-incremental:no", "-ignore:4099", "-pdbaltpath:%_PDB%"]
libs: [kernel32.lib, user32.lib, gdi32.lib, comdlg32.lib, advapi32.lib, shell32.lib]
hints:
  - match: (?:could not|cannot) open (?:file )?'(?:libc|msvc)\w+d\.lib'
    say: The debug runtime is not in the installed msvc package. Remove -MTd, -MDd and _DEBUG, or import a copy that has it.
