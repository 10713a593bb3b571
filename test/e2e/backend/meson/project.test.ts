import { describe, expect, test } from "vitest";
import { project } from "../../../support/cli.ts";
import { allPassed, snapshot, statuses } from "../../../support/project-results.ts";

const WINDOWS = "windows-gnu-x86_64";
// On Windows, <stdlib.h> needs the compiler's own headers.
const SIZE = '#include <stdio.h>\n#include <stdlib.h>\nint main(void) { printf("%d", (int)sizeof(long)); return 0; }\n';
const AGREES = "int probed(void);\nint main(void) { return probed() != sizeof(long); }\n";

describe("a Meson project", () => {
  // Guards against https://github.com/mesonbuild/meson/issues/7799
  test("gets correct configure checks, finds no library of the host, reports a result for each test, and obeys --fail-fast", async () => {
    const demo = project(
      {
        "meson.build": `project('demo', 'c')
          assert(not dependency('hostonly', method: 'pkg-config', required: false).found())
          size = meson.get_compiler('c').run(files('size.c')).stdout()
          subdir('lib')
          agrees = executable('agrees', 'agrees.c', link_with: lib)
          test('agrees', agrees, suite: 'quick')
          test('by script', find_program('sh'), args: ['-c', '"$0"', agrees])
          test('fails', agrees, should_fail: true)
          test('first', find_program('false'), priority: 1, is_parallel: false)`,
        "lib/meson.build": "lib = shared_library('probed', 'probed.c', c_args: '-DSIZE=' + size)",
        "lib/probed.c": "int probed(void) { return SIZE; }",
        "size.c": SIZE,
        "agrees.c": AGREES,
        "hostonly.pc": "Name: hostonly\nDescription: x\nVersion: 1\n",
      },
      { name: "my dir" },
    );
    const env = { PKG_CONFIG_PATH: demo.root };
    const before = snapshot(demo.root);
    const rows = { agrees: "passed", "by script": "passed", fails: "failed", first: "failed" };
    const target = "linux-musl-arm64";
    expect(statuses(await demo.json(`test -t ${target},${WINDOWS}`, { env }))).toEqual({
      [target]: rows,
      [WINDOWS]: rows,
    });
    expect(statuses(await demo.json(`test agrees -t ${target}`, { env }))).toEqual(allPassed([target], ["agrees"]));
    expect(statuses(await demo.json(`test --fail-fast -t ${target}`, { env }))[target]).toEqual({
      agrees: "skipped",
      "by script": "skipped",
      fails: "skipped",
      first: "failed",
    });
    await demo.ok(`run -t ${WINDOWS}`, { env });
    expect(snapshot(demo.root)).toEqual(before);
  });

  test("may download its wraps again after --offline", async () => {
    const demo = project({
      "meson.build": "project('demo', 'c')\nexecutable('app', 'main.c', c_args: '-DMODE=' + get_option('wrap_mode'))",
      "subprojects/extra/meson.build": "project('extra')",
      "main.c": "#include <stdio.h>\n#define Q(x) #x\n#define TEXT(x) Q(x)\nint main(void) { puts(TEXT(MODE)); }",
    });
    // This fetches Meson.
    await demo.ok("compile");
    expect(await demo.output("run --offline --rebuild")).toBe("nodownload\n");
    expect(await demo.output("run")).toBe("default\n");
  });

  test("is built with clang-cl, with correct configure checks, both kinds of library, and without Unix's libs", async () => {
    const demo = project(
      {
        "meson.build": `project('demo', 'c')
          cc = meson.get_compiler('c')
          assert(cc.get_id() == 'clang-cl' and cc.has_function('puts') and not cc.has_header('absent.h'))
          inner = static_library('inner', 'inner.c', c_args: '-DSIZE=' + cc.run(files('size.c')).stdout())
          lib = shared_library('probed', 'probed.c', link_with: inner)
          test('agrees', executable('agrees', 'agrees.c', link_with: lib))`,
        "build.yaml": "settings: {libs: [m, pthread, ws2_32]}",
        "inner.c": '#include "more.h"\nint inner(void) { return SIZE + MORE; }',
        "more.h": "#define MORE 0\n",
        "probed.c": "int inner(void);\n__declspec(dllexport) int probed(void) { return inner(); }",
        "size.c": SIZE,
        "agrees.c": AGREES,
      },
      { name: "my dir" },
    );
    const target = "windows-msvc-x86_64";
    expect(statuses(await demo.json(`test -t ${target}`))).toEqual(allPassed([target], ["agrees"]));
    demo.write({ "more.h": "#define MORE 1\n" });
    expect(statuses(await demo.json(`test -t ${target}`))).toEqual({ [target]: { agrees: "failed" } });
  });
});
