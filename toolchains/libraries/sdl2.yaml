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
features:
  - { has: [sdl2main] }
  - { abi: glibc, has: [alsa, opengl, x11, xcursor, xinput, xrandr] }
  - { os: windows, has: [opengl, vulkan] }
unsupported:
  - { os: wasi, reason: it has no port to WASI }
# It loads these when it runs, so a program starts without them.
debian: [libx11-dev, libxext-dev, libxcursor-dev, libxi-dev, libxfixes-dev, libxrandr-dev, libgl-dev, libasound2-dev]
build:
  build: cmake
  options: [-DSDL_SHARED=OFF, -DSDL_STATIC=ON, -DSDL_TEST=OFF, -DSDL_CCACHE=OFF, -DSDL_RPATH=OFF]
  link: [SDL2main, SDL2]
  when:
    # Wine's headers lack one of Microsoft's annotations.
    - {
        abi: msvc,
        defines: [SDL_DISABLE_ANALYZE_MACROS],
        options: ["-DCMAKE_PROJECT_SDL2_INCLUDE={helpers}/wine.cmake"],
      }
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
helpers:
  # Leaves out what Wine's headers cannot build: input methods, pen gestures and Windows.Gaming.Input.
  wine.cmake: |
    include(CheckIncludeFile)
    check_include_file(msvcrt/corecrt.h HAS_WINE_HEADERS)
    if(HAS_WINE_HEADERS)
      set(HAVE_TPCSHRD_H OFF CACHE INTERNAL "")
      set(HAVE_WINDOWS_GAMING_INPUT_H OFF CACHE INTERNAL "")
      add_compile_definitions(SDL_DISABLE_WINDOWS_IME _DPI_AWARENESS_CONTEXTS_)
    endif()
