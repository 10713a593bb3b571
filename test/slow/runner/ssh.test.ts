import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { project } from "../../support/cli.ts";
import { remoteMachine } from "../../support/remote-machine.ts";
import { AWKWARD, echoOf, probeProject } from "../../support/runners.ts";
import { cmakeLists, PASSES, testsOf } from "../../support/small-projects.ts";

const SSH = ["--runner", "ssh", "--remote", "pi@board"];

async function probeOn(more = {}, files = {}, options = {}) {
  const board = await remoteMachine(options);
  const demo = probeProject(more, files, { env: board.env });
  return { board, demo, run: (args, extra) => demo.launch(["run", ...SSH, "--", ...args], extra) };
}

const becomesIdle = (board, timeout = 10_000) => vi.waitFor(() => expect(board.processes()).toEqual([]), { timeout });

test.each(["/bin/sh", "/bin/bash"])("arguments, streams and statuses arrive intact through %s", async (shell) => {
  const { run, board } = await probeOn({}, {}, { shell });
  const args = [...AWKWARD, "two\nlines", "!", "`id`"];
  expect(await run(["args", ...args]).done).toMatchObject({ status: 0, stdout: echoOf(args) });
  const input = "line\r\n\0~.\n".repeat(20_000);
  expect(await run(["streams"], { input }).done).toMatchObject({
    stdout: input,
    stderr: expect.stringMatching(/to stderr\n$/),
  });
  expect((await run(["env", "WHERE"]).done).stdout).toBe("board\n");
  expect((await run(["env", "SECRET"], { env: { SECRET: "1" } }).done).stdout).toBe("unset\n");
  for (const status of [139, 255]) {
    const ended = await run(["exit", String(status)]).done;
    expect([ended.status, ended.stderr]).toEqual([status, expect.not.stringMatching(/crashed|crossway:/)]);
  }
  expect(await run(["null"]).done).toMatchObject({
    status: 139,
    stderr: expect.stringMatching(/probe crashed: segmentation fault \(SIGSEGV\)\n$/),
  });
  await becomesIdle(board);
});

test("a signal reaches the program, and nothing outlives a command that is killed", async () => {
  const { run, board } = await probeOn();
  const catching = run(["exec", "/bin/sh", "-c", "trap 'exit 7' TERM; echo asleep; while :; do sleep 1; done"]);
  await catching.seen("asleep");
  catching.child.kill("SIGTERM");
  expect((await catching.done).status).toBe(7);
  const family = run(["family"]);
  await family.seen("asleep\nasleep");
  expect(board.processes().join()).toContain("probe\0sleep");
  family.child.kill("SIGINT");
  expect((await family.done).status).toBe(130);
  await becomesIdle(board);
  expect((await run(["abandon", "mark"]).done).status).toBe(0);
  await becomesIdle(board);
});

test("tests share one connection, get their data and libraries, and only what changed is sent", async () => {
  const board = await remoteMachine();
  const demo = project(
    {
      "build.yaml": `profiles: { board: { extends: linux-glibc-x86_64, remote: pi@board } }
products: { answer: { kind: shared, sources: [answer.c] }, app: { sources: [app.c], uses: [answer] } }
tests:
  first: { run: app, args: [data/a.txt], env: { WORD: yes }, stdout: "42 a yes board\\n" }
  second: { run: app, args: [b.txt], cwd: data, env: { WORD: no }, stdout: "42 b no board\\n" }\n`,
      "answer.c": "int answer(void) { return 42; }\n",
      "app.c": `#include <stdio.h>\n#include <stdlib.h>\nint answer(void);
int main(int argc, char **argv) { printf("%d %c %s %s\\n", answer(), getc(fopen(argv[1], "r")), getenv("WORD"), getenv("WHERE")); }\n`,
      "data/a.txt": "a",
      "data/b.txt": "b",
      ".env": "secret",
      ".gitignore": "key.pem\n",
      "key.pem": "secret",
    },
    { env: { ...board.env, WORD: "yes" } },
  );
  execFileSync("git", ["init", "-q", demo.root]);
  const summary = await demo.json("test -t board");
  expect([testsOf(summary), summary.targets[0].runner]).toEqual([{ first: "passed", second: "passed" }, "ssh"]);
  expect(board.connections()).toBe(1);
  const folder = join(board.home, ".cache/crossway-remote");
  const copy = (path) => join(folder, readdirSync(folder)[0], "files", demo.path(path));
  expect([".env", "key.pem"].filter((path) => existsSync(copy(path)))).toEqual([]);
  const sentAt = () =>
    [summary.targets[0].products[0].path, "data/a.txt", "data/b.txt"].map(
      (path) => statSync(copy(path.replace(demo.root, ""))).ctimeMs,
    );
  const before = sentAt();
  demo.write({ "data/b.txt": "c" });
  expect(testsOf(await demo.json("test -t board"))).toEqual({ first: "passed", second: "failed" });
  expect(sentAt().map((time, at) => time === before[at])).toEqual([true, true, false]);
  rmSync(demo.path("data/b.txt"));
  rmSync(copy("data/a.txt"));
  expect(testsOf(await demo.json("test -t board"))).toEqual({ first: "passed", second: "failed" });
  expect(existsSync(copy("data/b.txt"))).toBe(false);
});

test("what a program writes comes back, except into a hidden folder", async () => {
  const { run, demo } = await probeOn({}, { "in.txt": "text" });
  await run(["copy", demo.path("in.txt"), "out.txt"]).done;
  expect(readFileSync(demo.path("out.txt"), "utf8")).toBe("text");
  await run(["system", "mkdir .git new; echo x | tee .git/config new/file; rm out.txt in.txt"]).done;
  expect([".git", "new/file", "out.txt", "in.txt"].filter((path) => existsSync(demo.path(path)))).toEqual([
    "new/file",
    "in.txt",
  ]);
});

test("a test that runs too long is ended there, even when the connection has gone silent", async () => {
  const { board, demo } = await probeOn({ tests: { slow: { run: "probe", args: ["family"], timeout: 4 } } });
  const [timedOut] = (await demo.json(["test", ...SSH])).targets[0].tests;
  expect(timedOut).toMatchObject({ status: "failed", message: "timed out after 4 s" });
  await becomesIdle(board);

  const running = demo.launch(["test", "--json", ...SSH]);
  const isAsleep = () => board.processes().some((line) => line.includes("probe\0sleep"));
  await vi.waitUntil(isAsleep, { timeout: 60_000 });
  board.freeze();
  await vi.waitUntil(() => !isAsleep(), { timeout: 15_000 });
  const [{ error, tests }] = JSON.parse((await running.done).stdout).targets;
  expect([error.message, tests[0].status]).toEqual([expect.stringContaining("pi@board was lost"), "skipped"]);
});

const REPORTS = `#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n#include <unistd.h>\nint answer(void);
int main(int argc, char **argv) {
  if (argc == 1) return pause();
  if (!getenv("WHERE") || !getenv("WORD") || answer() != 42 || !fopen(argv[1], "r")) return 1;
  return argc > 2 && fputs("a", fopen(argv[2], "w")) < 0;
}\n`;
const LIBRARY = { "app.c": REPORTS, "answer.c": "int answer(void) { return 42; }\n", "a.txt": "a" };
const CMAKE_APP =
  "add_library(answer SHARED answer.c)\nadd_executable(app app.c)\ntarget_link_libraries(app answer)\nenable_testing()";

test.each(["host", "linux-glibc-x86_64"])("CTest and Meson run their tests there for %s", async (target) => {
  const board = await remoteMachine();
  const cmake = project({
    ...LIBRARY,
    "CMakeLists.txt": cmakeLists(`${CMAKE_APP}
      add_test(NAME writes COMMAND app \${CMAKE_SOURCE_DIR}/a.txt out.txt)
      set_tests_properties(writes PROPERTIES ENVIRONMENT WORD=1)
      add_test(NAME compares COMMAND \${CMAKE_COMMAND} -E compare_files out.txt \${CMAKE_SOURCE_DIR}/a.txt)
      add_test(NAME fails COMMAND app none.txt)`),
  });
  const command = ["test", "-t", target, ...SSH];
  expect(testsOf(await cmake.json(command, board))).toEqual({ writes: "passed", compares: "passed", fails: "failed" });
  expect(board.connections()).toBe(1);
  const meson = project({
    ...LIBRARY,
    "meson.build": `project('demo', 'c')
app = executable('app', 'app.c', link_with: shared_library('answer', 'answer.c'))
test('reads', app, args: files('a.txt'), env: ['WORD=1'])
test('fails', app, args: 'none.txt')
test('here', find_program('test'), args: ['-e', meson.current_build_dir()])\n`,
  });
  expect(testsOf(await meson.json(command, board))).toEqual({ reads: "passed", fails: "failed", here: "passed" });
});

test("a lost connection is an error, and not the failure that a test expects", async () => {
  const board = await remoteMachine();
  const lists = `${CMAKE_APP}\nadd_test(NAME waits COMMAND app)\nset_tests_properties(waits PROPERTIES WILL_FAIL ON)`;
  const running = project({ ...LIBRARY, "CMakeLists.txt": cmakeLists(lists) }).launch(
    ["test", "--json", ...SSH],
    board,
  );
  await vi.waitUntil(() => board.processes().some((line) => line.endsWith("/app\0")), { timeout: 120_000 });
  board.cut();
  const { status, stdout } = await running.done;
  const [{ error, tests }] = JSON.parse(stdout).targets;
  expect([status, error.message, tests[0].status]).toEqual([1, expect.stringContaining("was lost"), "skipped"]);
  await becomesIdle(board);
});

test("a refused login, a program for another processor and a Makefile that would test here are errors", async () => {
  const { demo, board } = await probeOn({ tests: { fails: { run: "probe", exitCode: 126 } } });
  const refused = await demo.build("test --remote nobody-here@board");
  expect([refused.status, refused.stderr]).toEqual([1, expect.stringMatching(/cannot connect to .*Permission denied/)]);
  const foreign = await demo.build(["test", "-t", "linux-glibc-arm64", ...SSH]);
  expect([foreign.status, foreign.stderr]).toEqual([1, expect.stringContaining("pi@board cannot execute")]);
  const make = await project({ Makefile: "check: t\n\t./t\n", "t.c": PASSES }).build(["test", ...SSH], board);
  expect([make.status, make.stderr]).toEqual([2, expect.stringContaining("on this machine, which can execute them")]);
});
