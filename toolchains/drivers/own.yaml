# What every compiler from outside the store gets. own-COMPILER.yaml and own-OS.yaml add to it.
flags: [-fdiagnostics-color=always]
features:
  static: { ldflags: [-static] }
  Sanitize: { flags: ["-fsanitize=address,undefined", -fno-sanitize-recover=undefined] }
