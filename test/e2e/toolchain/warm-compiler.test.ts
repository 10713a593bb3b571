import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { printing, project } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

const range = (count) => Array.from({ length: count }, (_, index) => index);
/** A program that prints `count`, with one file for each unit. */
const counting = (count, extra = () => "") => ({
  ...Object.fromEntries(range(count).map((n) => [`src/f${n}.c`, `${extra(n)}int f${n}(void) { return 1; }\n`])),
  "main.c": `#include <stdio.h>\n${range(count)
    .map((n) => `int f${n}(void);`)
    .join("")}
    int main(void) { printf("%d\\n", ${range(count)
      .map((n) => `f${n}()`)
      .join("+")}); }`,
});

const proc = (pid, name) => {
  try {
    return fs.readFileSync(`/proc/${pid}/${name}`, "utf8");
  } catch {
    return "";
  }
};
const childrenOf = (pid) => proc(pid, `task/${pid}/children`).split(" ").filter(Boolean);
const serversOf = (pid) => childrenOf(pid).filter((child) => proc(child, "environ").includes("fork-server"));
const isRunning = (pid) => /^\d+ \(.*\) [^Z]/.test(proc(pid, "stat"));

const SPY = `const fs = require("fs"), read = fs.readFileSync;
  fs.readFileSync = (path, ...rest) => {
    const children = () => read(\`/proc/self/task/\${process.pid}/children\`, "utf8").split(" ").length - 1;
    if (String(path).endsWith("main.cjs")) fs.writeSync(2, \`children: \${children()}\\n\`);
    return read(path, ...rest);
  };`;

function outputsOf(app) {
  const files = fs
    .readdirSync(app.path("_build"), { recursive: true })
    .filter((path) => /\/(?:obj|bin|lib)\/.*\.\w+$|\/bin\/./.test(path));
  return Object.fromEntries(
    files
      .filter((path) => fs.statSync(app.path("_build", path)).isFile())
      .map((path) => [path, fs.readFileSync(app.path("_build", path), "base64")]),
  );
}

describe("the warm compiler", () => {
  test("gives the same objects, programs and messages as the compiler started directly, on every target", async () => {
    const app = project({ ...counting(2, (n) => `#warning né ${n}\n`), "second.c": "int main(void) { return 0; }" });
    // So that no download's progress is among the messages.
    await app.ok("package install all");
    const built = [];
    for (const CROSSWAY_WARM of ["0", "1"]) {
      const { child, done } = app.launch("-t all --rebuild", { env: { CROSSWAY_WARM, FORCE_COLOR: "1" } });
      const servers = new Set();
      const watch = setInterval(() => serversOf(child.pid).map((pid) => servers.add(proc(pid, "comm").trim())), 20);
      const { status, stderr } = await done.finally(() => clearInterval(watch));
      expect(status, stderr).toBe(0);
      const messages = stderr
        .split("\n")
        .filter((line) => !/\[\d+\/\d+\]|built in/.test(line))
        .sort();
      built.push({ files: outputsOf(app), messages, servers: [...servers].filter(Boolean).sort() });
    }
    const [plain, warm] = built;
    expect([plain.servers, warm.servers]).toEqual([
      [],
      expect.arrayContaining([expect.stringMatching(/^clang/), "lld"]),
    ]);
    expect(Object.keys(plain.files).length).toBeGreaterThan(9 * 6);
    expect(Object.keys(plain.files).filter((path) => plain.files[path] !== warm.files[path])).toEqual([]);
    expect(warm.messages).toEqual(plain.messages);
    expect(plain.messages.join()).toContain("né 1");
  });

  test("is started by the launcher after an edit, unless it is switched off", async () => {
    const app = project(counting(1));
    await app.ok("-t wasm --json");
    app.write({ "src/f0.c": "int f0(void) { return 2; }" });
    await app.ok("-t wasm --json");
    // Notes how many children the launcher has when it reads the main bundle.
    const spy = join(app.write({ ".spy.cjs": SPY }), ".spy.cjs");
    const startedEarly = async (value, CROSSWAY_WARM) => {
      app.write({ "src/f0.c": `int f0(void) { return ${value}; }` });
      const { stderr } = await app.ok("-t wasm --json", { env: { CROSSWAY_WARM, NODE_OPTIONS: `--require "${spy}"` } });
      return Number(/children: (\d+)/.exec(stderr)[1]);
    };
    expect([await startedEarly(3, "1"), await startedEarly(4, "0")]).toEqual([1, 0]);
    expect(await app.output("run -t wasm")).toBe("4\n");
  });

  test("reports an error as the compiler started directly does", async () => {
    const app = project({ ...counting(6), "src/z.c": "int z(" });
    const errorWith = async (CROSSWAY_WARM) =>
      (await app.build("-q -j1 -t wasm --rebuild", { env: { CROSSWAY_WARM } })).stderr.replace(/\[\d+/, "");
    expect(await errorWith("1")).toContain("src/z.c:1:7: error");
    expect(await errorWith("1")).toBe(await errorWith("0"));
  });

  test("may be killed again and again, and the build still succeeds", async () => {
    const app = project(counting(25));
    const { child, done } = app.launch("run -t linux-musl-x86_64");
    let kills = 0;
    const killer = setInterval(
      () =>
        serversOf(child.pid)
          .filter(isRunning)
          .map((pid) => ++kills && execFileSync("sh", ["-c", `kill -9 ${pid} || true`], { stdio: "ignore" })),
      20,
    );
    expect(await done.finally(() => clearInterval(killer))).toMatchObject({ status: 0, stdout: "25\n" });
    expect(kills).toBeGreaterThan(0);
  });

  test("is skipped when its library or its client is damaged", async () => {
    const app = project(counting(6));
    await app.ok("-t wasm");
    const { packages } = await app.json("package install llvm sysroot-wasi compiler-rt-wasi");
    const cache = scratch();
    for (const { name, path } of packages) {
      fs.mkdirSync(join(cache, "store-v1", name), { recursive: true });
      execFileSync("cp", ["-a", dirname(path), join(cache, "store-v1", name)]);
    }
    const libraries = fs.readdirSync(cache, { recursive: true }).filter((path) => /fork-server.*\.so$/.test(path));
    expect(libraries).not.toEqual([]);
    for (const path of libraries) fs.writeFileSync(join(cache, path), "spoilt");
    expect(await app.output("run -t wasm --rebuild", { env: { CROSSWAY_CACHE_DIR: cache } })).toBe("6\n");

    const made = project(
      { Makefile: "app.wasm: main.o\n\t$(CC) -o $@ $^\n", "main.c": printing("made") },
      { env: { CROSSWAY_CACHE_DIR: cache } },
    );
    await made.ok("-t wasm");
    const clients = fs.readdirSync(cache, { recursive: true }).filter((path) => /state\/client-/.test(path));
    expect(clients).not.toEqual([]);
    for (const path of clients) fs.writeFileSync(join(cache, path), "spoilt");
    await made.ok("-t wasm --rebuild");
  });

  test("ends with its compile when the build is killed", async () => {
    // Reading a pipe that nobody writes holds the last compile for ever.
    const app = project({ ...counting(6), "src/z.c": '#include "../.pipe"' });
    execFileSync("mkfifo", [app.path(".pipe")]);
    const { child, seen, done } = app.launch("-j1 -t wasm");
    await seen("[6/");
    const family = () => serversOf(child.pid).flatMap((pid) => [pid, ...childrenOf(pid)]);
    await expect.poll(family, { timeout: 30_000 }).toHaveLength(2);
    const members = family();
    child.kill("SIGKILL");
    await done;
    await expect.poll(() => members.filter(isRunning), { timeout: 30_000 }).toEqual([]);
  });
});

describe("the warm compiler in another tool's build", () => {
  const TARGET = "linux-musl-x86_64";
  const Makefile = "app: main.o $(patsubst %.c,%.o,$(wildcard src/*.c))\n\t$(CC) -o app $^\n";
  const descendantsOf = (pid) => childrenOf(pid).flatMap((child) => [child, ...descendantsOf(child)]);
  const sharedBy = (pid) => descendantsOf(pid).filter((one) => proc(one, "environ").includes("CROSSWAY_SHARED"));

  test("gives the same bytes and messages as the compiler started directly, also where its server is killed", async () => {
    const more = `%.o: %.c\n\tumask 077; $(CC) -c $< -o $@\n\techo 'int piped;' | $(CC) -xc -E - | grep -q piped\n`;
    const app = project({ ...counting(2, (n) => `#warning né ${n}\n`), Makefile: Makefile + more });
    const build = async (CROSSWAY_WARM, onServer) => {
      const { child, done } = app.launch(`-t ${TARGET} -j1 --rebuild`, { env: { CROSSWAY_WARM } });
      let wasWarm = false;
      const watch = setInterval(() => {
        const [server] = sharedBy(child.pid);
        if (server && !wasWarm) onServer?.(Number(server));
        wasWarm ||= server !== undefined;
      }, 10);
      const { status, stderr } = await done.finally(() => clearInterval(watch));
      expect(status, stderr).toBe(0);
      const paths = ["app", "src/f1.o"].map((name) => app.path("_build", TARGET, "debug/build", name));
      const files = paths.map((path) => [fs.statSync(path).mode, fs.readFileSync(path, "base64")]);
      return { wasWarm, files, messages: /src\/f0.c:1:2.*né 1.*generated/s.exec(stderr)[0] };
    };
    const plain = await build("0");
    expect(plain.wasWarm).toBe(false);
    expect(await build("1")).toEqual({ ...plain, wasWarm: true });
    expect(await build("1", (server) => process.kill(server, "SIGKILL"))).toEqual({ ...plain, wasWarm: true });
  });

  test("has no address, and ends with its compile when the build is killed", async () => {
    const pipe = join(scratch(), "pipe");
    execFileSync("mkfifo", [pipe]);
    const app = project({ Makefile, "main.c": `#include "${pipe}"` });
    const { child, done } = app.launch(`-t ${TARGET}`);
    // The server, its copy for this job's line, and the compile.
    await expect.poll(() => sharedBy(child.pid), { timeout: 600_000 }).toHaveLength(3);
    const [members, [make]] = [sharedBy(child.pid), childrenOf(child.pid)];
    try {
      const inode = /\d+/.exec(fs.readlinkSync(`/proc/${members[0]}/fd/0`))[0];
      // A socket's name would follow its inode.
      expect(proc(members[0], "net/unix")).toMatch(new RegExp(` ${inode}$`, "m"));
      child.kill("SIGKILL");
      await done;
      await expect.poll(() => members.filter(isRunning), { timeout: 30_000 }).toEqual([]);
    } finally {
      process.kill(-make, "SIGKILL");
    }
  });
});
