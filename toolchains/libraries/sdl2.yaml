description: SDL 2, for windows, input and sound (on musl, only without a display or sound)
version: 2.32.4
licence: Zlib
source: { debian: libsdl2, drop: [test, visualtest] }
names:
  cmake: [SDL2]
  pkg: [sdl2]
  headers: [SDL2/, SDL.h]
  libs: [SDL2, SDL2main]
  vcpkg: [sdl2]
  conan: [sdl]
unsupported:
  - { os: wasi, reason: it has no port to WASI }
# It loads these when it runs, so a program starts without them.
debian: [libx11-dev, libxext-dev, libxcursor-dev, libxi-dev, libxfixes-dev, libxrandr-dev, libgl-dev, libasound2-dev]
build:
  build: cmake
  options: [-DSDL_SHARED=OFF, -DSDL_STATIC=ON, -DSDL_TEST=OFF, -DSDL_CCACHE=OFF, -DSDL_RPATH=OFF]
  link: [SDL2main, SDL2]
  when:
    - os: linux
      options:
        - -DSDL_ARTS=OFF
        - -DSDL_DBUS=OFF
        - -DSDL_ESD=OFF
        - -DSDL_IBUS=OFF
        - -DSDL_JACK=OFF
        - -DSDL_KMSDRM=OFF
        - -DSDL_LIBSAMPLERATE=OFF
        - -DSDL_LIBUDEV=OFF
        - -DSDL_NAS=OFF
        - -DSDL_PIPEWIRE=OFF
        - -DSDL_PULSEAUDIO=OFF
        - -DSDL_SNDIO=OFF
        - -DSDL_WAYLAND=OFF
        - -DSDL_X11_XSCRNSAVER=OFF
