features:
  libstdc++: {}
  Coverage: { flags: [--coverage] }
