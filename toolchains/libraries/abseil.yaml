description: Abseil's common libraries for C++17 and later
version: "20240722.0"
licence: Apache-2.0
source: { debian: abseil }
names:
  cmake: [absl]
  pkg: [absl_base, absl_strings, absl_str_format, absl_flat_hash_map, absl_status, absl_synchronization, absl_time]
  headers: [absl/]
  libs: [absl_base, absl_strings]
  vcpkg: [abseil]
  conan: [abseil]
features:
  - { has: [cxx17] }
unsupported:
  - { os: wasi, reason: it needs threads }
build:
  build: cmake
  options:
    [-DCMAKE_CXX_STANDARD=17, -DABSL_PROPAGATE_CXX_STD=ON, "-DCMAKE_PROJECT_absl_INCLUDE={helpers}/quicker.cmake"]
  when:
    - { os: linux, libs: [pthread] }
    - { os: windows, libs: [advapi32, bcrypt, dbghelp] }
helpers:
  # Its many small libraries would each parse the standard headers, which takes most of the time.
  quicker.cmake: |
    function(share_headers folder)
      get_directory_property(targets DIRECTORY "${folder}" BUILDSYSTEM_TARGETS)
      get_directory_property(folders DIRECTORY "${folder}" SUBDIRECTORIES)
      foreach(target IN LISTS targets)
        get_target_property(type ${target} TYPE)
        # The randen libraries have flags of their own.
        if(type STREQUAL STATIC_LIBRARY AND NOT target MATCHES "^log_severity$|randen")
          target_precompile_headers(${target} REUSE_FROM log_severity)
        endif()
      endforeach()
      foreach(inner IN LISTS folders)
        share_headers("${inner}")
      endforeach()
    endfunction()
    function(compile_less)
      target_precompile_headers(log_severity PRIVATE <algorithm> <array> <atomic> <chrono> <functional> <map> <memory>
        <mutex> <optional> <sstream> <string> <tuple> <unordered_map> <variant> <vector>)
      share_headers("${PROJECT_SOURCE_DIR}")
    endfunction()
    if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND NOT MSVC)
      cmake_language(DEFER CALL compile_less)
    endif()
