import { project } from "./cli.ts";

/** The program succeeds only if it and the library agree on the exceptions in flight, and on where std::cout goes. */
export const LIBRARY = `#include <iostream>
#include <stdexcept>
extern "C" void fail() { std::cout << "inside"; throw std::out_of_range("thrown"); }
extern "C" int in_flight() { return std::uncaught_exceptions(); }
`;
export const PROGRAM = `#include <iostream>
#include <sstream>
#include <stdexcept>
extern "C" void fail();
extern "C" int in_flight();
struct Watch { int& seen; ~Watch() { seen = in_flight(); } };
int main() {
  std::ostringstream said;
  auto* usual = std::cout.rdbuf(said.rdbuf());
  int seen = 0;
  try { fail(); } catch (const std::logic_error& error) { said << " " << error.what(); }
  try { Watch watch{seen}; throw 1; } catch (int) {}
  std::cout.rdbuf(usual);
  said << " " << seen << " " << std::uncaught_exceptions();
  std::cout << said.str() << "\\n";
  return said.str() != "inside thrown 1 0";
}
`;
export const AGREED = "inside thrown 1 0\n";

/** On ELF, a library that hides all but its own functions would otherwise keep its runtime to itself. */
const SOURCES = {
  "lib/lib.cpp": LIBRARY,
  "main.cpp": PROGRAM,
  "lib/lib.map": "{ global: fail; in_flight; local: *; };",
};

const BUILD_FILES = {
  engine: {
    "build.yaml": `products:
  lib: {kind: shared, sources: lib/lib.cpp, when: [{os: linux, ldflags: ["-Wl,--version-script=lib/lib.map"]}]}
  app: {sources: main.cpp, uses: lib}
tests: {app: {run: app}}
`,
  },
  cmake: {
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
project(app CXX)
add_subdirectory(lib)
add_executable(app main.cpp)
target_link_libraries(app lib)
install(TARGETS app)
enable_testing()
add_test(NAME app COMMAND app)
`,
    "lib/CMakeLists.txt": `add_library(lib SHARED lib.cpp)
if(NOT WIN32)
  target_link_options(lib PRIVATE -Wl,--version-script=\${CMAKE_CURRENT_SOURCE_DIR}/lib.map)
endif()
install(TARGETS lib)
`,
  },
  meson: {
    "meson.build": `project('app', 'cpp')
subdir('lib')
test('app', executable('app', 'main.cpp', link_with: lib, install: true))
`,
    "lib/meson.build": "lib = shared_library('lib', 'lib.cpp', install: true)\n",
  },
  /** For Windows. It links the DLL itself, with no import library. */
  make: {
    Makefile: `app: main.cpp lib.dll
\t$(CXX) main.cpp -L. -llib -o app
lib.dll: lib/lib.cpp
\t$(CXX) -shared lib/lib.cpp -o $@
check: app
\t./app
install: app
\tmkdir -p $(DESTDIR)$(PREFIX)/bin && cp app.exe lib.dll $(DESTDIR)$(PREFIX)/bin
`,
  },
  autotools: {
    "configure.ac": `AC_INIT([app], [1])
AM_INIT_AUTOMAKE([foreign subdir-objects])
AC_PROG_CXX
LT_INIT([win32-dll])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
`,
    "Makefile.am": `lib_LTLIBRARIES = liblib.la
liblib_la_SOURCES = lib/lib.cpp
liblib_la_LDFLAGS = -no-undefined
bin_PROGRAMS = app
app_SOURCES = main.cpp
app_LDADD = liblib.la
TESTS = app
`,
    "build.yaml": "configure: [--enable-shared, --disable-static]\n",
  },
};

/** A C++ program `app`, which is also the one test, and the C++ shared library that it uses. */
export function withCxxLibrary(system: keyof typeof BUILD_FILES) {
  return project({ ...SOURCES, ...BUILD_FILES[system] });
}

/** What the installed `app` prints, with nothing of the build or the store in its reach. */
export async function installedOutput(app, target: string, options = ""): Promise<string> {
  const prefix = app.path("..", "prefix");
  await app.ok(`install -t ${target} -c Debug --prefix ${prefix} ${options}`);
  const name = target.startsWith("windows") ? "app.exe" : "app";
  return project().output(["exec", "-t", target, "--", "sh", "-c", '"$CROSSWAY_RUN" "$0"', `${prefix}/bin/${name}`]);
}
