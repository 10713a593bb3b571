import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { checkout, example, printing, project, start } from "../../support/cli.ts";
import { isAlive } from "../../support/processes.ts";
import { writeFiles } from "../../support/scratch.ts";

const consumer = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "crossway-consumer-")));
afterAll(() => fs.rmSync(consumer, { recursive: true, force: true }));

async function succeed(argv, options = {}) {
  const { status, stdout, stderr } = await start(argv, { cwd: consumer, ...options }).done;
  expect(status, `${argv.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return { stdout, stderr };
}

// What the suite bundled is packed in a folder of its own, with the dependencies that the checkout has.
beforeAll(async () => {
  const manifest = JSON.parse(fs.readFileSync(join(checkout, "package.json"), "utf8"));
  const staged = join(consumer, "staged");
  for (const name of ["dist", "profiles", "toolchains"])
    fs.cpSync(join(checkout, name), join(staged, name), { recursive: true });
  const dependencies = Object.fromEntries(
    manifest.bundleDependencies.map((name) => [name, manifest.dependencies[name]]),
  );
  writeFiles(consumer, {
    "staged/package.json": JSON.stringify({ ...manifest, scripts: {}, bundleDependencies: [], dependencies }),
    "package.json": '{"type": "module"}',
  });
  const tarball = (await succeed(["npm", "pack", "--silent", staged])).stdout.trim();
  await succeed(["npm", "install", "--prefer-offline", "--no-audit", "--no-fund", `./${tarball}`]);
  fs.rmSync(staged, { recursive: true });
});

/** What an async function's body returns in a program that imports the package, which must itself print nothing. */
async function answerOf(demo, body) {
  const file = join(fs.mkdtempSync(join(consumer, "call-")), "call.mjs");
  fs.writeFileSync(
    file,
    `import * as fs from "node:fs";
import { BuildError, compile, listTargets, loadProject, run, test } from "crossway";
const listeners = () => process.eventNames().map((name) => process.listenerCount(name)).join();
const before = listeners();
const answer = await (async () => { ${body} })();
if (listeners() !== before || process.exitCode !== undefined) throw new Error("the process was touched");
process.stdout.write(JSON.stringify(answer));`,
  );
  const { stdout, stderr } = await succeed([process.execPath, file], { cwd: demo.root, env: demo.env });
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

describe("the installed library", () => {
  it("runs the example", async () => {
    const demo = example("hello");
    fs.copyFileSync(join(checkout, "docs/examples/api/sizes.mjs"), join(consumer, "sizes.mjs"));
    const argv = [process.execPath, "sizes.mjs", demo.root, "linux-musl-arm64", "wasm"];
    const { stdout, stderr } = await succeed(argv, { env: demo.env });
    expect(stdout).toMatch(/^linux-musl-arm64 hello \d+$.*^wasm32-wasi hello \d+$/ms);
    expect(stderr.trim().split("\n").sort()).toEqual(["linux-musl-arm64 greets passed", "wasm32-wasi greets passed"]);
  });

  it("describes a project and its targets, and sees each edit of build.config.ts", async () => {
    const code = (name) => `import { defineProject } from "crossway";
enum Kind { Program = "executable" }
export default defineProject({ version: "{v}", products: { ${name}: { kind: Kind.Program, sources: ["main.c"] } } });`;
    const demo = project({ "main.c": printing("x"), "build.config.ts": code("one") });
    const [first, second, targets] = await answerOf(
      demo,
      `const vars = { v: "1.2" };
      const first = await loadProject({ vars });
      fs.writeFileSync("build.config.ts", ${JSON.stringify(code("two"))});
      return [first, await loadProject({ vars }), await listTargets({ vars, target: "*-musl-arm64" })];`,
    );
    expect(first).toMatchObject({
      name: "demo",
      version: "1.2",
      root: demo.root,
      products: [{ name: "one", uses: [] }],
    });
    expect(second.products).toEqual([{ name: "two", uses: [] }]);
    expect(targets).toMatchObject([{ name: "linux-musl-arm64", arch: "arm64", runner: "qemu" }]);
  });

  it("runs a script with its arguments, input and environment, and tells of a crash", async () => {
    const demo = project({
      "tool.c": `#include <stdio.h>\n#include <stdlib.h>
int main(int argc, char **argv) {
  if (argc == 1) abort();
  printf("%s %c %s", argv[1], getchar(), getenv("WORD"));
  fputs("aside", stderr);
  return 3;
}`,
    });
    const [ended, crashed] = await answerOf(
      demo,
      `const env = { ...process.env, WORD: "w" };
      return Promise.all([
        run({ program: "tool.c", target: "linux-musl-arm64", args: ["a b"], stdin: "i", env }),
        run({ program: "tool.c" }),
      ]);`,
    );
    expect(ended).toMatchObject({ ok: false, targets: [{ name: "linux-musl-arm64", ok: true }] });
    expect(ended.program).toEqual({ exitCode: 3, stdout: "a b i w", stderr: "aside" });
    expect(crashed.program).toMatchObject({ exitCode: 134, crash: "crashed: aborted (SIGABRT)" });
  });

  it("gives a failed build as a result with its events, and wrong usage as a BuildError", async () => {
    const { built, ran, events, refusals } = await answerOf(
      project({ "main.c": "int main(void) { return oops; }" }),
      `const events = [];
      const built = await compile({ onEvent: (event) => events.push(event) });
      const wrong = [{ targets: ["wasm"] }, { target: "wsam" }, { jobs: 0 }, { projectDir: "none" }, { vars: { n: 5 } }, "wasm"];
      const refusal = (error) => [error instanceof BuildError && error.exitCode, error.message, error.hint].join("|");
      return { built, ran: await run(), events, refusals: await Promise.all(wrong.map((one) => compile(one).catch(refusal))) };`,
    );
    expect(built).toMatchObject({ ok: false, targets: [{ error: { message: "compile main.c failed" } }] });
    expect(ran).toEqual({ ok: false, targets: [expect.objectContaining({ ok: false })] });
    expect(events.map(({ type }) => type)).toEqual(["action-started", "action-ended", "target-failed", "target-built"]);
    expect(events[1].output).toContain("oops");
    expect(refusals).toEqual(
      [
        /^2\|compile\(\).*"targets".*"target"/,
        /^2\|unknown target "wsam"/,
        /^2\|.*jobs/,
        /^2\|.*not a folder/,
        /^2\|.*"n" must be text, not the number 5\|$/,
        /^2\|/,
      ].map((one) => expect.stringMatching(one)),
    );
  });

  it("ends a step and a program on a signal, or when a listener throws", async () => {
    const demo = project({
      "build.yaml": "steps: { slow: { run: 'echo $$ > pid; exec sleep 600', hidden: true } }",
      "main.c": `#include <stdio.h>\n#include <unistd.h>
int main(void) { FILE *f = fopen("pid", "w"); fprintf(f, "%d\\n", getpid()); fclose(f); pause(); }`,
    });
    const answer = await answerOf(
      demo,
      `const cutShort = async (work) => {
        fs.writeFileSync("pid", "");
        const controller = new AbortController();
        const pid = () => fs.readFileSync("pid", "utf8").trim();
        const timer = setInterval(() => pid() && controller.abort("enough"), 10);
        const reason = await work(controller.signal).catch((error) => error);
        clearInterval(timer);
        return [reason, pid()];
      };
      return [
        await compile({ signal: AbortSignal.abort("early") }).catch((error) => [error, fs.existsSync("_build")]),
        await compile({ onEvent() { throw "mine"; } }).catch((error) => error),
        await cutShort((signal) => compile({ products: ["slow"], signal })),
        await cutShort((signal) => run({ signal })),
      ];`,
    );
    expect(answer).toEqual([["early", false], "mine", ...Array(2).fill(["enough", expect.stringMatching(/^\d+$/)])]);
    await vi.waitFor(() => expect(answer.slice(2).filter(([, pid]) => isAlive(pid))).toEqual([]), 30_000);
  });

  it("loads with require too, and exports no more than it promises", async () => {
    const { stdout } = await succeed([process.execPath, "-p", 'Object.keys(require("crossway")).sort().join(" ")']);
    expect(stdout).toBe("BuildError compile defineProject listTargets loadProject run test\n");
  });

  it("has types that accept right use and refuse each slip, with no other package's types", async () => {
    const compilerOptions = {
      strict: true,
      exactOptionalPropertyTypes: true,
      module: "nodenext",
      noEmit: true,
      types: [],
    };
    writeFiles(consumer, {
      "tsconfig.json": JSON.stringify({ compilerOptions, files: ["use.ts", "use.cts", "build.config.ts"] }),
      "build.config.ts": fs.readFileSync(join(checkout, "docs/examples/as-code/build.config.ts"), "utf8"),
      "use.cts": 'import crossway = require("crossway");\nexport const ok: Promise<{ ok: boolean }> = crossway.test();',
      "use.ts": `import { BuildError, compile, defineProject, listTargets, loadProject, type ProjectDefinition, run } from "crossway";
const { targets } = await compile({ target: ["wasm"], signal: AbortSignal.timeout(9), onEvent: (e) => e.type === "test-ended" && e.result.status });
export const texts: (string | undefined)[] = [
  targets[0]?.products[0]?.path, (await run()).program?.stdout, (await loadProject()).root, (await listTargets())[0]?.triple,
];
export const hintOf = (error: unknown) => error instanceof BuildError && error.hint;
defineProject({ products: { app: { kind: "static", sources: "src", when: [{ os: ["windows"], libs: ["ws2_32"] }] } } });
defineProject(({ os }) => ({ products: { app: { kind: "gui", defines: [os] } }, tests: { app: { timeout: 5 } } }));
// @ts-expect-error
compile({ targets: ["wasm"] });
// @ts-expect-error
defineProject({ products: { app: { sorces: ["src"] } } });
// @ts-expect-error
defineProject({ products: { app: { kind: "dll" } } });
// @ts-expect-error
defineProject(() => ({ settings: { defines: { A: 1 } } }));
// @ts-expect-error
defineProject(({ cpu }) => ({ name: cpu }));
// @ts-expect-error
defineProject((): ProjectDefinition => ({ name: "a", prodcts: {} }));`,
    });
    await succeed([join(checkout, "node_modules/.bin/tsc"), "--pretty", "false"]);
  });
});
