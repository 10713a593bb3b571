import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { covered, linesOf } from "../../support/debug-and-coverage.ts";

let app;
beforeEach(() => {
  app = covered({ env: { CC: "gcc", CXX: "g++" } });
});

test("one report adds up the host, qemu and Wine, and gives each program only its own counts", async () => {
  const result = await app.json("coverage -t host,linux-musl-arm64,windows-gnu-x86_64");
  expect(result.ok).toBe(true);
  expect(linesOf(result)).toEqual({
    "src/core.c": "7/8",
    "src/main.c": "0/3",
    "src/plugin.c": "3/3",
    "src/unused.c": "0/3",
    "tests/one.c": "3/3",
    "tests/two.c": "3/3",
  });
  expect(result.targets.map(({ coverage }) => coverage.lines.covered)).toEqual([14, 14, 14]);
  // The line for Windows ran once, and the one for the others twice.
  expect(readFileSync(result.lcov, "utf8")).toMatch(/^SF:src\/core\.c\n[\s\S]*?DA:3,0\n.*\nDA:5,1\nDA:7,2\n/);
  const page = /href="(core\.c[^"]+)"/.exec(readFileSync(result.html, "utf8"))[1];
  const html = readFileSync(join(dirname(result.html), page), "utf8");
  expect(html).toContain('<tr id="L3" class="missed">');
  expect(html).not.toContain("<b>");
  expect(readdirSync(app.root).sort()).toEqual(["_build", "build.yaml", "src", "tests"]);
});

test("what an earlier run reached does not count", async () => {
  expect(linesOf(await app.json("coverage"))).toMatchObject({ "src/core.c": "5/6" });
  app.write({ "build.local.yaml": "tests: {one: {run: two}}" });
  expect(linesOf(await app.json("coverage"))).toMatchObject({ "src/core.c": "0/6", "tests/one.c": "0/3" });
});

test("exclusions add up, and the option's threshold wins over the file's", async () => {
  app.write({ "build.local.yaml": "coverage: {exclude: [tests], failUnder: 95}" });
  const { status, stdout, stderr } = await app.build("coverage --exclude src/{main,unused}.c");
  expect(stdout).toMatch(/^src\/core\.c +5\/6 +83\.3% +100\.0% +50\.0%\nsrc\/plugin\.c .*\nTotal +8\/9 +88\.8%/m);
  expect(stderr).toContain("line coverage is 88.8%, below the required 95%");
  expect(status).toBe(1);
  await app.ok("coverage --exclude src/{main,unused}.c --fail-under 88.8");
  expect(await app.json("coverage")).toMatchObject({
    ok: false,
    total: { lines: { percent: 53.3 } },
    error: { message: "line coverage is 53.3%, below the required 95%" },
  });
});

test("lcov's comments leave lines and branches out, and an unclosed section leaves out nothing", async () => {
  app.write({
    "src/core.c": `const char *separator(int n) {
  if (n < 0) // LCOV_EXCL_BR_LINE
    return 0; // LCOV_EXCL_LINE
  return "/";
}
// LCOV_EXCL_START
int hidden(int n) { return n ? 1 : 2; }
// LCOV_EXCL_STOP
// LCOV_EXCL_START
int shown(void) { return 1; }
`,
  });
  const { stdout, stderr } = await app.ok("coverage");
  expect(stdout).toMatch(/^src\/core\.c +4\/5 +80\.0% +50\.0% +-$/m);
  expect(stderr).toContain("src/core.c:9: this LCOV_EXCL section has no STOP");
});

test("a plain test run of the Coverage config writes its counts to the build folder", async () => {
  await app.ok("test -c Coverage -t linux-glibc-x86_64 one");
  expect(readdirSync(app.root)).not.toContain("default.profraw");
  expect(readdirSync(app.path("_build/linux-glibc-x86_64/coverage"))).toContain("default.profraw");
});

test("a failing test fails the command, and the report is still written", async () => {
  app.write({ "tests/two.c": "int main(void) { return 1; }\n" });
  const { status, stdout } = await app.build("coverage --fail-under 0");
  expect(stdout).toContain("failed: two");
  expect(status).toBe(1);
  expect(readFileSync(app.path("_build/coverage/html/index.html"), "utf8")).toContain("a test failed on host");
});

test.each([
  ["--toolchain gcc", "coverage needs clang"],
  ["-t windows-msvc-x86_64 --toolchain msvc", "coverage needs clang"],
  ["-c Release", "the config Release is not instrumented for coverage"],
  ["--fail-under 101", "from 0 to 100"],
])("`coverage %s` is refused", async (options, cause) => {
  const { status, stderr } = await app.build(`coverage ${options}`);
  expect(stderr).toContain(cause);
  expect(status).toBe(2);
});
