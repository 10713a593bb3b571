import { cmakeLists } from "./small-projects.ts";

export const SOURCES = {
  "answer.c": "int answer(void) { return 42; }\n",
  "main.c": `#include <zlib.h>
int answer(void);
int main(void) { return answer() != 42 || crc32(0, (const Bytef *)"a", 1) != 0xe8b7be43; }\n`,
};

/** The same program with a library of its own and zlib, as an untouched project of each build system. */
export const WITH_ZLIB = {
  cmake: {
    ...SOURCES,
    "CMakeLists.txt": cmakeLists(`find_package(ZLIB REQUIRED)
      add_library(answer SHARED answer.c)\nadd_executable(app main.c)\ntarget_link_libraries(app answer ZLIB::ZLIB)
      install(TARGETS app answer)\nenable_testing()\nadd_test(NAME app COMMAND app)`),
  },
  meson: {
    ...SOURCES,
    "meson.build": `project('demo', 'c', version: '1.2.3')
answer = library('answer', 'answer.c', install: true)
test('app', executable('app', 'main.c', link_with: answer, dependencies: dependency('zlib'), install: true))\n`,
  },
};
