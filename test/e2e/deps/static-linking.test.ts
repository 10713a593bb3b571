import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { readBinary } from "../../../src/binary/read.ts";
import { project } from "../../support/cli.ts";

const WINDOWS = "windows-gnu-x86_64";
const MUSL = "linux-musl-x86_64";

/** The program prints which form of the library it got. */
const SOURCES = {
  "../form/form.c": "const char *form(void) { return FORM; }",
  "main.c": "#include <stdio.h>\nconst char *form(void);\nint main(void) { puts(form()); return 0; }",
};

/** As zlib's, it builds both forms whatever it is asked, and on Windows they have different names. */
const BOTH_FORMS = `cmake_minimum_required(VERSION 3.16)
project(form C)
add_library(form SHARED form.c)
target_compile_definitions(form PRIVATE FORM="shared")
set_target_properties(form PROPERTIES VERSION 1.2 SOVERSION 1)
add_library(formstatic STATIC form.c)
target_compile_definitions(formstatic PRIVATE FORM="static")
if(NOT WIN32)
  set_target_properties(formstatic PROPERTIES OUTPUT_NAME form)
endif()
install(TARGETS form formstatic EXPORT form)
install(EXPORT form FILE form-config.cmake DESTINATION lib/cmake/form)
`;

/** A project with `vendor/` holding both forms. The compiler that made them is not the one of its own build. */
async function withVendor(target: string, files = {}) {
  const app = project({ ...SOURCES, ...files });
  const shared =
    target === WINDOWS
      ? "-o form.dll -Wl,--out-implib,libform.dll.a"
      : "-fPIC -o libform.so.1 -Wl,-soname,libform.so.1; ln -s libform.so.1 libform.so";
  const line = `$CC -c -DFORM='"static"' form.c; $AR rcs libform.a form.o; $CC -shared -DFORM='"shared"' form.c ${shared}
    rm form.c form.o; cp -RP . ../demo/vendor`;
  await app.ok(["exec", "-t", target, "--", "sh", "-ec", line], { cwd: app.path("../form") });
  return app;
}

test.each([MUSL, WINDOWS])("CMake's imported target gives the static form of a dependency on %s", async (target) => {
  const app = project({
    ...SOURCES,
    "../form/CMakeLists.txt": BOTH_FORMS,
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
      project(app C)
      find_package(form REQUIRED)
      add_executable(app main.c)
      target_link_libraries(app form)`,
    "build.yaml": "dependencies: {form: {path: ../form}}",
  });
  expect(await app.output(`run -t ${target}`)).toBe("static\n");
  expect(
    readBinary(app.path("_build", target, "debug/build", target === MUSL ? "app" : "app.exe")).loader,
  ).toBeUndefined();
  if (target !== MUSL) return;
  app.write({ "build.local.yaml": "dependencies: {form: {kind: shared}}" });
  expect(await app.output(`run -t ${target}`)).toBe("shared\n");
});

test.each([
  [MUSL, "libform.so"],
  [WINDOWS, "libform.dll.a"],
])("on %s, every way to name a library gives its static form", async (target, file) => {
  const app = await withVendor(target, { "a list": `"-Lvendor"\n-lform`, paths: `'vendor/${file}'` });
  const ways = [
    "-Lvendor -lform",
    "-L vendor -l form",
    `-Lvendor -l:${file}`,
    `"$PWD/vendor/${file}"`,
    "'@a list'",
    "@paths",
  ];
  const links = ways.map((way) => `$CC main.o ${way} -o app.exe; "$CROSSWAY_RUN" app.exe`);
  const said = await app.output(["exec", "-t", target, "--", "sh", "-ec", ["$CC -c main.c", ...links].join("\n")]);
  expect(said).toBe("static\n".repeat(ways.length));
  app.write({ "build.yaml": `products: {app: {sources: main.c, libs: vendor/${file}}}` });
  expect(await app.output(`run -t ${target}`)).toBe("static\n");
  if (target !== WINDOWS) return;
  app.write({ "build.local.yaml": "products: {app: {copy: vendor/form.dll}}" });
  expect(await app.output(`run -t ${target}`)).toBe("shared\n");
});

test("with only a shared form, the program starts and one line says that it is dynamic", async () => {
  const app = await withVendor(MUSL, {
    Makefile: "app: main.c\n\t$(CC) main.c -Lvendor -lform -o app\ncheck: app\n\t./app | grep shared\n",
  });
  rmSync(app.path("vendor/libform.a"));
  const notes = ({ stderr }): string[] => stderr.match(/app is linked dynamically.*libform\.so/g);
  expect(notes(await app.ok(`test -t ${MUSL}`))).toHaveLength(1);
  app.write({ "build.yaml": "products: {app: {sources: main.c, libs: form, ldflags: -Lvendor}}" });
  const ran = await app.ok(`run -t ${MUSL} -c Release`);
  expect([ran.stdout, notes(ran).length]).toEqual(["shared\n", 1]);
});

test("the project's own shared library stays shared, and so does one whose static form does not link", async () => {
  const app = await withVendor(MUSL, {
    "own.c": "const char *form(void) { return FORM; }",
    "needy.c": "const char *absent(void);\nconst char *form(void) { return absent(); }",
  });
  const line = `$CC -c -DFORM='"static"' own.c; $AR rcs libown.a own.o; $CC -shared -fPIC -DFORM='"own"' own.c -o libown.so
    $CC main.c -L. -lown -Wl,-rpath,"$PWD" -o app; "$CROSSWAY_RUN" app
    rm vendor/libform.a; $CC -c needy.c; $AR rcs vendor/libform.a needy.o
    $CC main.c -Lvendor -lform -o app; "$CROSSWAY_RUN" app`;
  const { stdout, stderr } = await app.ok(["exec", "-t", MUSL, "--", "sh", "-ec", line]);
  expect(stdout).toBe("own\nshared\n");
  expect(stderr).toBe("crossway: note: app is linked dynamically, since libform.so does not link in its static form\n");
});
