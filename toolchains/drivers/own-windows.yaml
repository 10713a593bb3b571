features:
  gui: { ldflags: [-mwindows] }
  wide: { ldflags: [-municode] }
