cmake_minimum_required(VERSION 3.16)
project(sizes)

# A probe that runs a program gets the target's answer.
try_run(LONG_BYTES BUILT ${CMAKE_BINARY_DIR}/probe ${CMAKE_SOURCE_DIR}/src/probe.c)

add_library(measure SHARED src/measure.c)
set_target_properties(measure PROPERTIES WINDOWS_EXPORT_ALL_SYMBOLS ON)
target_compile_definitions(measure PRIVATE LONG_BYTES=${LONG_BYTES})

add_executable(sizes src/main.c)
target_link_libraries(sizes measure)

enable_testing()
add_executable(probed tests/probed.c)
target_link_libraries(probed measure)
add_test(NAME probed COMMAND probed)
add_test(NAME prints COMMAND sizes)
set_tests_properties(prints PROPERTIES PASS_REGULAR_EXPRESSION "long has [48] bytes")
