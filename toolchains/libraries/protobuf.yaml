description: Protocol Buffers for C++, with a protoc for this machine
version: 3.21.12
licence: BSD-3-Clause
source: { debian: protobuf, drop: [benchmarks, csharp, java, objectivec, php, python, ruby] }
names:
  cmake: [Protobuf]
  pkg: [protobuf, protobuf-lite]
  headers: [google/protobuf/]
  libs: [protobuf, protobuf-lite]
  vcpkg: [protobuf]
  conan: [protobuf]
features:
  - { has: [rtti] }
unsupported:
  - { os: wasi, reason: it needs threads }
needs: { protoc: protoc }
buildTools: [protoc]
build:
  build: cmake
  options:
    - -Dprotobuf_BUILD_TESTS=OFF
    - -Dprotobuf_BUILD_PROTOC_BINARIES=OFF
    - -Dprotobuf_WITH_ZLIB=OFF
    - -DCMAKE_PROJECT_protobuf_INCLUDE={helpers}/quicker.cmake
  link: [protobuf]
  when:
    - { os: linux, libs: [pthread] }
helpers:
  # Compiles the sources that both libraries hold only once, and the headers too.
  quicker.cmake: |
    function(compile_less)
      if(NOT protobuf_VERSION MATCHES "^3[.]21[.]")
        return()
      endif()
      get_target_property(lite libprotobuf-lite SOURCES)
      get_target_property(full libprotobuf SOURCES)
      list(REMOVE_ITEM full ${lite})
      set_property(TARGET libprotobuf PROPERTY SOURCES ${full} $<TARGET_OBJECTS:libprotobuf-lite>)
      target_precompile_headers(libprotobuf PRIVATE <google/protobuf/message.h> <google/protobuf/descriptor.pb.h>)
      target_precompile_headers(libprotobuf-lite PRIVATE <google/protobuf/message_lite.h>)
    endfunction()
    cmake_language(DEFER CALL compile_less)
files:
  bin/protoc: |
    #!/bin/sh
    exec "{protoc.program}" "$@"
  # The package's own files read each one of this pattern.
  lib/cmake/protobuf/protobuf-targets-protoc.cmake: |
    if(NOT TARGET protobuf::protoc)
      add_executable(protobuf::protoc IMPORTED)
      set_target_properties(protobuf::protoc PROPERTIES IMPORTED_LOCATION "{prefix}/bin/protoc")
    endif()
