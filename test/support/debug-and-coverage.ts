import { project } from "./cli.ts";

/** A program with a shared library, in a folder whose name needs quoting. `spin` runs for ever, `overflow` is a bug. */
export const debuggee = () =>
  project(
    {
      "build.yaml": `name: app
products:
  math: {kind: shared, sources: [lib/math.c]}
  app: {sources: [src/main.c], uses: [math]}
`,
      "lib/math.c": "int twice(int n) {\n  int doubled = n * 2;\n  return doubled;\n}\n",
      "src/main.c": `#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int twice(int);
int main(int argc, char **argv) {
  for (int i = 1; i < argc; i++) printf("[%s]\\n", argv[i]);
  fflush(stdout);
  const char *mode = argc > 1 ? argv[1] : "";
  volatile char *volatile bytes = malloc(8);
  if (!strcmp(mode, "overflow")) bytes[8] = 1;
  for (volatile int spins = !strcmp(mode, "spin"); spins;) {}
  free((void *)bytes);
  return twice(21) - 42;
}
`,
    },
    { name: "my app" },
  );

/** What AddressSanitizer says of that bug. */
export const OVERFLOW = /heap-buffer-overflow[\s\S]* in main .*main\.c:10/;

export const OTHER_PROCESSORS = ["armhf", "i386", "ppc64el", "riscv64", "s390x"].map((arch) => `linux-glibc-${arch}`);

export const gdbCommands = (...commands) => ["--batch", ...commands.flatMap((command) => ["-x", command])];

/** The `main` of the program has the shape of a test's, and never runs. */
export const COVERED_SOURCES = {
  "src/core.c": `const char *separator(int n) {
  if (n < 0) /* <b>never</b> */
    return 0;
#ifdef _WIN32
  return "\\\\";
#else
  return "/";
#endif
}
`,
  "src/plugin.c": "int plugin(void) {\n  return 0;\n}\n",
  "src/unused.c": "int unused(void) {\n  return 1;\n}\n",
  "src/main.c": "const char *separator(int);\nint main(void) {\n  return !separator(1);\n}\n",
  "tests/one.c": "const char *separator(int);\nint main(void) {\n  return !separator(0);\n}\n",
  "tests/two.c": "int plugin(void);\nint main(void) {\n  return plugin();\n}\n",
};

const COVERED_PROJECT = `name: covered
products:
  core: {kind: static, sources: [src/core.c, src/unused.c]}
  plugin: {kind: shared, sources: [src/plugin.c]}
  app: {sources: [src/main.c], uses: [core]}
  one: {sources: [tests/one.c], uses: [core]}
  two: {sources: [tests/two.c], uses: [plugin]}
tests:
  one: {run: one}
  two: {run: two}
`;

export const covered = (options) => project({ ...COVERED_SOURCES, "build.yaml": COVERED_PROJECT }, options);

/** `{path: "covered/total"}` for the lines of a --json result. */
export const linesOf = ({ files }) =>
  Object.fromEntries(files.map(({ path, lines }) => [path, `${lines.covered}/${lines.total}`]));
