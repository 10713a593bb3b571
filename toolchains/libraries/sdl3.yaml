description: SDL 3, for windows, input and sound (on musl, only without a display or sound)
version: 3.2.10
licence: Zlib
source: { debian: libsdl3, drop: [test, examples] }
names: { cmake: [SDL3], pkg: [sdl3], headers: [SDL3/], libs: [SDL3], vcpkg: [sdl3] }
features:
  - { abi: glibc, has: [alsa, opengl, x11, xcursor, xinput, xrandr] }
  - { os: windows, has: [opengl, vulkan] }
unsupported:
  - { os: wasi, reason: it has no port to WASI }
# It loads these when it runs, so a program starts without them.
debian: [libx11-dev, libxext-dev, libxcursor-dev, libxi-dev, libxfixes-dev, libxrandr-dev, libgl-dev, libasound2-dev]
build:
  build: cmake
  options:
    - -DSDL_SHARED=OFF
    - -DSDL_STATIC=ON
    - -DSDL_TEST_LIBRARY=OFF
    - -DSDL_RPATH=OFF
    - -DSDL_HIDAPI_LIBUSB=OFF
    # Debian's archive lacks the compiled shaders of these.
    - -DSDL_RENDER_D3D=OFF
    - -DSDL_RENDER_D3D11=OFF
    - -DSDL_RENDER_D3D12=OFF
    - -DSDL_RENDER_GPU=OFF
    - -DSDL_RENDER_VULKAN=OFF
  when:
    # Wine's headers lack one of Microsoft's annotations.
    - { abi: msvc, defines: [SDL_DISABLE_ANALYZE_MACROS] }
    - { abi: musl, options: [-DSDL_UNIX_CONSOLE_BUILD=ON] }
    - os: linux
      options:
        - -DSDL_DBUS=OFF
        - -DSDL_IBUS=OFF
        - -DSDL_JACK=OFF
        - -DSDL_KMSDRM=OFF
        - -DSDL_LIBUDEV=OFF
        - -DSDL_LIBURING=OFF
        - -DSDL_PIPEWIRE=OFF
        - -DSDL_PULSEAUDIO=OFF
        - -DSDL_SNDIO=OFF
        - -DSDL_WAYLAND=OFF
        - -DSDL_X11_XSCRNSAVER=OFF
