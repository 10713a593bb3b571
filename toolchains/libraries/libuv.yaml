description: an event loop with asynchronous input and output
version: 1.50.0
licence: MIT AND BSD-2-Clause AND ISC
licenceFiles: [LICENSE, LICENSE-extra]
source: { debian: libuv1 }
names: { cmake: [libuv], pkg: [libuv, libuv-static], headers: [uv.h], libs: [uv], vcpkg: [libuv], conan: [libuv] }
unsupported:
  - { os: [wasi, emscripten], reason: "it needs threads, sockets and processes" }
build:
  build: cmake
  options: [-DLIBUV_BUILD_SHARED=OFF]
  when:
    - {
        abi: msvc,
        toolchain: clang-cl,
        defines: [WSAAPI=__stdcall],
        cflags: ["-FI{helpers}/wine.h", "-imsvc{helpers}"],
      }
# What Wine's headers lack, or have in another place than Microsoft's.
helpers:
  sysinfoapi.h: ""
  wine.h: |
    #if __has_include(<msvcrt/corecrt.h>)
    #define USE_COMPILER_EXCEPTIONS
    #define SSIZE_MAX INTPTR_MAX
    #define InterlockedExchangeNoFence InterlockedExchange
    #include <winsock2.h>
    #include <ws2tcpip.h>
    #include <winioctl.h>
    #include <iphlpapi.h>
    #include <netioapi.h>
    typedef struct { BYTE Identifier[16]; } FILE_ID_128;
    struct group_source_req { ULONG gsr_interface; SOCKADDR_STORAGE gsr_group, gsr_source; };
    /* Both Wine and libuv declare these. */
    #define _FILE_FS_VOLUME_INFORMATION UV_S_VOLUME
    #define FILE_FS_VOLUME_INFORMATION UV_VOLUME
    #define PFILE_FS_VOLUME_INFORMATION UV_P_VOLUME
    #define _FILE_FS_SIZE_INFORMATION UV_S_SIZE
    #define FILE_FS_SIZE_INFORMATION UV_SIZE
    #define PFILE_FS_SIZE_INFORMATION UV_P_SIZE
    #define _FILE_FS_DEVICE_INFORMATION UV_S_DEVICE
    #define FILE_FS_DEVICE_INFORMATION UV_DEVICE
    #define PFILE_FS_DEVICE_INFORMATION UV_P_DEVICE
    #define _FILE_FS_ATTRIBUTE_INFORMATION UV_S_ATTRIBUTE
    #define FILE_FS_ATTRIBUTE_INFORMATION UV_ATTRIBUTE
    #define PFILE_FS_ATTRIBUTE_INFORMATION UV_P_ATTRIBUTE
    #define _FILE_FS_FULL_SIZE_INFORMATION UV_S_FULL_SIZE
    #define FILE_FS_FULL_SIZE_INFORMATION UV_FULL_SIZE
    #define PFILE_FS_FULL_SIZE_INFORMATION UV_P_FULL_SIZE
    #endif
