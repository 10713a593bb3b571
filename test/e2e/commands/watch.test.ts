import * as fs from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { example, printing, project } from "../../support/cli.ts";
import { isAlive } from "../../support/processes.ts";

const IDLE = "waiting for changes";
const printingWord = '#include <stdio.h>\n#include "word.h"\nint main(void) { puts(WORD); }\n';
const word = (text) => `#define WORD "${text}"\n`;
const eventually = (check) => vi.waitFor(check, { timeout: 600_000, interval: 20 });

/** Starts a watch. `upon(change, ...texts)` waits until each text has been printed since, and returns all that was. */
function watching(demo, args, options) {
  const { child, done } = demo.launch(args.replace(/^\w+/, "$& --watch"), options);
  const since = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].on("data", (text) => {
      since[name] += text;
    });
  }
  const said = () => since.stdout + since.stderr;
  const end = async (signal = "SIGTERM") => child.kill(signal) && done;
  onTestFinished(() => end());
  const upon = async (change, ...texts) => {
    if (change) Object.assign(since, { stdout: "", stderr: "" });
    if (typeof change === "function") change();
    else if (change) demo.write(change);
    // A save that comes in several writes may start a round that the next write cancels.
    const isThere = () =>
      texts.every((text) => said().includes(text)) && (!texts.includes(IDLE) || said().endsWith(`${IDLE}\n`));
    await eventually(() => expect(isThere() || child.exitCode !== null, said()).toBe(true));
    expect(child.exitCode, said()).toBe(null);
    return said();
  };
  return { upon, end, until: (...texts) => upon(undefined, ...texts) };
}

describe.each([
  ["events", {}],
  ["polling", { CROSSWAY_POLL: "1" }],
])("by %s", (_name, env) => {
  it("sees edits, new and removed files and folders and the project file, and survives errors", async () => {
    const demo = project({ "main.c": printingWord, "include/word.h": "#error early\n", "notes.txt": "" }, { env });
    const { upon, until, end } = watching(demo, "run");
    await until("early", IDLE);
    await upon({ "include/word.h": word("one") }, "include/word.h was edited", "one\n", IDLE);
    const replace = () => {
      demo.write({ "include/.word.h.new": word("two"), "notes.txt": "unread", "main.c~": "" });
      fs.renameSync(demo.path("include/.word.h.new"), demo.path("include/word.h"));
    };
    expect(await upon(replace, "two\n", IDLE)).not.toMatch(/notes|main\.c~|more changed/);
    await upon({ "word.h": word("shadow") }, "word.h was added", "shadow\n", IDLE);
    const early = '#include <stdio.h>\n__attribute__((constructor)) static void f(void) { puts("deep"); }\n';
    await upon({ "build.yaml": "products: [" }, "build.yaml:1:", IDLE);
    await upon({ "build.yaml": "products: { app: { sources: ['**/*.c'], include: include } }" }, "link app", IDLE);
    await upon({ "a/b/early.c": early }, "deep\nshadow\n", IDLE);
    expect(
      await upon(() => fs.renameSync(demo.path("a"), demo.path(".a")), "was removed", "shadow\n", IDLE),
    ).not.toContain("deep");
    const remake = () => {
      for (const name of ["word.h", "include"]) fs.rmSync(demo.path(name), { recursive: true });
      demo.write({ "include/word.h": word("remade") });
    };
    await upon(remake, "remade\n", IDLE);
    await upon({ "include/word.h": word("again") }, "again\n", IDLE);
    expect((await end("SIGINT")).status).toBe(130);
  });
});

it("cancels a stale build", async () => {
  const slow = "steps: { slow: { run: 'echo $$ > ../pid; exec sleep $(cat time.txt)', inputs: [time.txt] } }";
  const demo = project({ "main.c": printing("x"), "build.yaml": slow, "time.txt": "6000" });
  const { upon, end } = watching(demo, "compile --json");
  const pid = await eventually(() => /\d+(?=\n)/.exec(fs.readFileSync(demo.path("../pid"), "utf8"))[0]);
  await upon({ "time.txt": "0" }, "time.txt was edited", '"ok": true', "built in");
  expect(isAlive(pid)).toBe(false);
  expect((await end()).stderr).not.toContain("error");
});

describe("a program that keeps running", () => {
  const server = (text) => `#include <signal.h>\n#include <stdio.h>\n#include <unistd.h>
int main(void) {
  pid_t child = fork();
  if (child != 0) {
    char name[32];
    sprintf(name, "%d.log", getpid());
    fclose(fopen(name, "w"));
    ${text === "stubborn" ? "signal(SIGTERM, SIG_IGN);" : ""}
    printf("${text} %d %d\\n", getpid(), child);
    fflush(stdout);
  }
  for (;;) pause();
}\n`;
  const pidsOf = (said, text) => new RegExp(`${text} (\\d+) (\\d+)`).exec(said).slice(1);

  it("is restarted under qemu with all its processes, though it ignores SIGTERM, and not for its own files", async () => {
    const demo = project({ "main.c": server("stubborn") });
    const { upon, until, end } = watching(demo, "run -t linux-musl-arm64");
    const first = pidsOf(await until("stubborn "), "stubborn");
    const second = pidsOf(await upon({ "main.c": server("meek") }, "meek "), "meek");
    await eventually(() => expect([...first, ...second].map(isAlive)).toEqual([false, false, true, true]));
    const { status, stderr } = await end();
    expect(status).toBe(143);
    expect(stderr).not.toMatch(/\.log|SIGKILL/);
    await eventually(() => expect(second.filter(isAlive)).toEqual([]));
  });
});

it("runs the tests again, finds a new one, and is not started by what hooks write", async () => {
  const demo = example("hello");
  demo.write({ "build.yaml": "before: 'echo \"int stamp = $$;\" > src/stamp.c'\nafter: 'touch done.$$'" });
  const { upon, until, end } = watching(demo, "test -t wasm");
  await until("pass wasm32-wasi greets", IDLE);
  await upon({ "tests/greets.expected": "other\n" }, "FAIL wasm32-wasi greets", IDLE);
  await upon({ "tests/more.c": printing("more") }, "pass wasm32-wasi more", IDLE);
  expect((await end()).stderr).not.toMatch(/watch: .*(?:stamp|done)/);
});

it("follows a script through a link, its settings and a header outside its folder, and nothing else there", async () => {
  const demo = project({ "real/tool.c": `#!/usr/bin/env build\n${printingWord}`, "shared/word.h": word("one") });
  fs.symlinkSync("real/tool.c", demo.path("tool"));
  const { upon, until } = watching(demo, "run ./tool");
  await until("word.h", IDLE);
  await upon({ "real/tool.yaml": "include: [../shared]" }, "one\n", IDLE);
  const said = await upon({ "real/other.c": "", "shared/word.h": word("two") }, "two\n", IDLE);
  expect(said).not.toMatch(/other\.c|more changed/);
  await upon({ "real/tool.c": printing("three") }, "three\n", IDLE);
});

it("follows what build.config.ts imports", async () => {
  const demo = project({
    "main.c": '#include <stdio.h>\nint main(void) { printf("<%d>", N); }\n',
    "n.ts": "export const n: number = 1;",
    "build.config.ts": 'import { n } from "./n.ts";\nexport default { settings: { defines: [`N=${n}`] } };',
  });
  const { upon, until } = watching(demo, "run");
  await until("<1>", IDLE);
  await upon({ "n.ts": "export const n = ;" }, "error:", IDLE);
  await upon({ "n.ts": "export const n = 2;" }, "<2>", IDLE);
});

it.each([
  [
    "CMakeLists.txt",
    (flag) =>
      `cmake_minimum_required(VERSION 3.16)\nproject(app C)\nadd_compile_options(${flag})\nadd_executable(app src/main.c)\n`,
  ],
  ["Makefile", (flag) => `app: src/main.c src/word.h\n\t$(CC) ${flag} -o app src/main.c\n`],
])("follows a project with a %s", async (name, recipe) => {
  const main = `#include <stdio.h>\n#include "word.h"
int main(void) { fputs("x", fopen("run.log", "a")); printf("%s %d\\n", WORD, N); }\n`;
  const demo = project({ [name]: recipe("-DN=1"), "src/main.c": main, "src/word.h": word("one"), "run.log": "" });
  const { upon, until, end } = watching(demo, "run");
  await until("one 1", IDLE);
  await upon({ "src/word.h": word("two") }, "two 1", IDLE);
  await upon({ [name]: recipe("-DN=2") }, "two 2", IDLE);
  expect((await end()).stderr).not.toContain("run.log");
});

it("ends at once for a slip in the command", async () => {
  const { status, stderr } = await project({ "main.c": printing("x") }).build("compile --watch -t wsam");
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining('unknown target "wsam"') });
});
