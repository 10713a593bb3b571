import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import { split } from "shlex";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { fetchBuildTools } from "../../support/build-tools.ts";
import { printing, project } from "../../support/cli.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";
import { tool } from "../../support/unusual-names-project.ts";

beforeAll(fetchBuildTools);

const LIBRARIES = {
  "build.yaml": `
name: sums
version: 1.4.0
dependencies:
  base: { path: vendor, sources: [base.c] }
products:
  api: { kind: headers, include: [include], defines: ['WORD="a b"'] }
  solid: { kind: static, sources: [solid.c], uses: [api, base, version] }
  loose: { kind: shared, sources: [loose.c], uses: [solid] }
  tool: { sources: [tool.c], uses: [loose] }
steps:
  version: { template: version.h.in }
`,
  "version.h.in": '#define VERSION "@version@"\n',
  "include/sums/sums.h": '#include "version.h"\nint solid(double);\nint loose(void);\n',
  "vendor/base.c": "int base(void) { return 40; }\n",
  "solid.c": "#include <math.h>\nint base(void);\nint solid(double x) { return base() + (int)cbrt(x); }\n",
  "loose.c": "int solid(double);\nint loose(void) { return solid(30); }\n",
  "tool.c": '#include <stdio.h>\nint loose(void);\nint main(void) { printf("%d", loose()); }\n',
};

const USER = {
  "CMakeLists.txt": `cmake_minimum_required(VERSION 3.20)
project(user C)
find_package(sums 2 QUIET)
if(sums_FOUND)
  message(FATAL_ERROR "version 1.4 passed for 2")
endif()
find_package(sums 1.2 REQUIRED)
foreach(name solid loose)
  add_executable(\${name} \${name}.c)
  target_link_libraries(\${name} sums::\${name})
endforeach()
`,
  "solid.c":
    '#include <stdio.h>\n#include <sums/sums.h>\nint main(void) { printf("%d %s %s", solid(9), WORD, VERSION); }\n',
  "loose.c": '#include <stdio.h>\n#include <sums/sums.h>\nint main(void) { printf("%d", loose()); }\n',
};
const PRINTED = { solid: "42 a b 1.4.0", loose: "43" };

function filesIn(folder) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  return entries.flatMap((one) => (one.isDirectory() ? [] : relative(folder, join(one.parentPath, one.name)))).sort();
}

test.each(["host", "linux-glibc-arm64"])("CMake and pkg-config link the libraries installed for %s", async (target) => {
  const demo = project(LIBRARIES);
  const prefix = join(scratch(), "pre fix #1 & 'co'");
  await demo.ok(["install", "--prefix", prefix, "-t", target]);
  await demo.ok("clean");

  const user = project(USER);
  const within = (...argv) =>
    target === "host" ? tool(argv, user.root, { CC: "cc" }) : user.output(["exec", "-t", target, "--", ...argv]);
  const run = (program) => within("sh", "-c", 'exec $CROSSWAY_RUN "$0"', program);
  expect(await run(join(prefix, "bin/tool"))).toBe("43");
  for (const [name, printed] of Object.entries(PRINTED)) {
    const flags = await tool(["pkgconf", "--cflags", "--libs", `${name} >= 1.4`], user.root, {
      PKG_CONFIG_PATH: join(prefix, "lib/pkgconfig"),
    });
    await within(
      "sh",
      "-c",
      'exec "$CC" "$@"',
      "sh",
      `${name}.c`,
      "-o",
      name,
      ...split(flags),
      `-Wl,-rpath,${prefix}/lib`,
    );
    expect(await run(`./${name}`)).toBe(printed);
  }

  // The CMake package holds wherever the prefix is moved.
  const moved = join(scratch(), "moved here");
  renameSync(prefix, moved);
  await within("cmake", "-B", "out", "-G", "Ninja", `-DCMAKE_PREFIX_PATH=${moved}`);
  await within("cmake", "--build", "out");
  for (const [name, printed] of Object.entries(PRINTED)) expect(await run(`out/${name}`)).toBe(printed);
});

test.each(["host", "linux-musl-x86_64", "windows-gnu-x86_64", "wasm"])(
  "a C program links a static C++ library installed for %s",
  async (target) => {
    const demo = project({
      "build.yaml": "products: { size: { kind: static, sources: [size.cpp] } }",
      "size.cpp":
        '#include <string>\nextern "C" int size(const char *text) { return (std::string(99, 1) + text).size(); }\n',
    });
    await demo.ok(["install", "--prefix", "out", "-t", target]);
    demo.write({
      "user/user.c": '#include <stdio.h>\nint size(const char *);\nint main(void) { printf("%d", size("a")); }\n',
    });
    const flags = await tool(["pkgconf", "--libs", demo.path("out/lib/pkgconfig/size.pc")], demo.root);
    const line = '"$CC" user/user.c -o user/user.exe "$@" && $CROSSWAY_RUN user/user.exe';
    expect(await demo.output(["exec", "-t", target, "--", "sh", "-c", line, "sh", ...split(flags)])).toBe("100");
  },
);

test("uninstall removes exactly what install recorded, below DESTDIR and after a clean", async () => {
  const demo = project({ "lib.c": "int one;\n", "include/a.h": "", "include/old/b.h": "", "main.c": printing("hi") });
  const stage = writeFiles(scratch(), { "opt/x/bin/theirs": "theirs", "opt/x/include/a.h": "theirs" });
  const options = { env: { DESTDIR: stage } };
  const top = join(stage, "opt/x");

  const refused = await demo.build("install --prefix /opt/x", options);
  expect([refused.status, filesIn(top)]).toEqual([1, ["bin/theirs", "include/a.h"]]);
  expect(refused.stderr).toContain("include/a.h");
  const first = await demo.json("install --prefix /opt/x --force", options);
  expect([...first.files, first.record, join(top, "bin/theirs")].sort()).toEqual(
    filesIn(top).map((one) => join(top, one)),
  );
  expect(readFileSync(join(top, "lib/pkgconfig/demo.pc"), "utf8")).toMatch(/^prefix=\/opt\/x\n/);

  renameSync(demo.path("include/old/b.h"), demo.path("include/c.h"));
  expect((await demo.json("install --prefix /opt/x", options)).removed).toEqual([join(top, "include/old/b.h")]);
  expect(existsSync(join(top, "include/old"))).toBe(false);

  writeFiles(top, { "include/c.h": "edited", "lib/later.a": "theirs" });
  expect((await demo.json("uninstall", options)).kept).toEqual([join(top, "include/c.h")]);
  await demo.ok("clean");
  await demo.ok("uninstall --prefix /opt/x --force", options);
  expect(readdirSync(top, { recursive: true }).sort()).toEqual(["bin", "bin/theirs", "include", "lib", "lib/later.a"]);
  expect((await demo.build("uninstall --prefix /opt/x", options)).stderr).toContain("no record");
});

test("a project with its own build system is installed by its own step, for the real prefix", async () => {
  const demo = project({
    Makefile:
      "all:\n\ttrue\ninstall:\n\tmkdir -p $(DESTDIR)$(PREFIX)/share\n\techo $(PREFIX) >$(DESTDIR)$(PREFIX)/share/where\n",
  });
  const prefix = join(scratch(), "prefix");
  await demo.ok(["install", "--prefix", prefix]);
  expect(readFileSync(join(prefix, "share/where"), "utf8")).toBe(`${prefix}\n`);
  await demo.ok("uninstall");
  expect(existsSync(prefix)).toBe(false);
});

const STRAYING = {
  make: (folder) => ({
    Makefile: `all:\ninstall:\n\tmkdir -p $(DESTDIR)$(PREFIX)\n\t-rm ${folder}/old\n\techo new >${folder}/old\n`,
  }),
  cmake: (folder) => ({
    "CMakeLists.txt": `cmake_minimum_required(VERSION 3.20)\nproject(a NONE)\ninstall(CODE "file(WRITE ${folder}/new x)")\n`,
  }),
  meson: (folder) => ({ "meson.build": `project('a')\nmeson.add_install_script('mkdir', '${folder}/new')\n` }),
};

test.each([
  ["make", "dist"],
  ["meson", "dist"],
  ["cmake", "install --prefix out"],
  ["make", "compile -t linux-glibc-arm64"],
])("a %s install rule that ignores DESTDIR changes nothing under `build %s`", async (kind, command) => {
  // It stands for a system folder, so it lies outside /tmp, where any step may write.
  const system = writeFiles(mkdtempSync("/var/tmp/crossway-test-"), { old: "old" });
  onTestFinished(() => rmSync(system, { recursive: true }));
  const straying = project(STRAYING[kind](system));
  const user = { "build.yaml": `dependencies: { a: { path: ${straying.root} } }`, "main.c": printing("hi") };
  const { status, stderr } = await (command.startsWith("compile") ? project(user) : straying).build(command);
  expect([status, readdirSync(system), readFileSync(join(system, "old"), "utf8")]).toEqual([1, ["old"], "old"]);
  expect(stderr).toContain("start each path with DESTDIR");
});

test("a static library that holds only LLVM's bitcode draws a warning, whose remedy works", async () => {
  const describe = (more) => `settings: {lto: true}\nproducts: {one: {sources: [one.c], ${more}}}`;
  const demo = project({ "build.yaml": describe(""), "one.c": "int one(void) { return 0; }\n" });
  const install = async () => (await demo.ok("install --prefix out -t linux-glibc-x86_64")).stderr;
  expect(await install()).toContain("only this compiler can link one");
  demo.write({ "build.yaml": describe("lto: false"), "user.c": "int one(void);\nint main(void) { return one(); }\n" });
  expect(await install()).not.toContain("warning");
  await tool(["cc", "user.c", "out/lib/libone.a", "-o", "user"], demo.root);
});
