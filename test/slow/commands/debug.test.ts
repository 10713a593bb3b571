import { mkdirSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { beforeEach, describe, expect, test } from "vitest";
import { project, start } from "../../support/cli.ts";
import { debuggee, gdbCommands, OTHER_PROCESSORS, OVERFLOW } from "../../support/debug-and-coverage.ts";
import { scratch } from "../../support/scratch.ts";

let app;
beforeEach(() => {
  app = debuggee();
});

describe.each(["linux-glibc-arm64", "host", "windows-gnu-x86_64"])("on %s", (target) => {
  test("gdb stops at a breakpoint in a shared library, shows its source and prints a variable", async () => {
    const commands = gdbCommands("break math.c:3", "continue", "print doubled", "continue");
    const said = await app.output(["debug", "-t", target, ...commands, "--", 'a "b" $c\\', ""]);
    expect(said).toContain('[a "b" $c\\]\n[]\n');
    expect(said).toMatch(/Breakpoint 1, twice \(n=21\) at .*math\.c:3\n3\t {2}return doubled;\n\$1 = 42\n/);
    expect(said).toContain("exited normally");
  });

  test("an interrupt stops the program and leaves gdb in charge", async () => {
    const commands = gdbCommands("continue", "thread 1", "frame function main", "print argc");
    const { child, seen, done } = app.launch(["debug", "-t", target, ...commands, "--", "spin"]);
    await seen("[spin]");
    child.kill("SIGINT");
    const { status, stdout } = await done;
    expect(stdout).toMatch(/received signal SIG(?:INT|TRAP)[\s\S]*\$1 = 2/);
    expect(status).toBe(0);
  });

  test("--listen waits on loopback for one debugger, and ends with it", async () => {
    const { child, seen, done } = app.launch(`debug -t ${target} --listen 0 --json`);
    const printed = new Promise((resolve) => child.stdout.once("data", resolve));
    await seen("Waiting for a debugger on 127.0.0.1:");
    const { address, gdb, script } = JSON.parse(await printed);
    const port = address.split(":")[1];
    expect((await app.build(`debug -t ${target} --listen ${port}`)).stderr).toContain(`port ${port} is in use`);

    const commands = [`target remote ${address}`, `break '${app.path("lib/math.c")}':3`, "continue", "print doubled"];
    const { stdout } = await start([gdb, "--batch", "-x", script, ...commands.flatMap((one) => ["-ex", one])]).done;
    expect(stdout).toContain("$1 = 42");
    expect((await done).status).toBe(0);
    const refused = await new Promise((resolve) => connect(Number(port), "127.0.0.1").on("error", resolve));
    expect(refused.code).toBe("ECONNREFUSED");
  });
});

/** A PATH on which the host's copy of a tool does not work. */
function withBroken(tool) {
  const folder = join(scratch(), "bin");
  mkdirSync(folder);
  writeFileSync(join(folder, tool), "#!/bin/sh\nexit 1\n", { mode: 0o755 });
  return { PATH: `${folder}:${process.env.PATH}` };
}

test.each([
  ["valgrind", /Invalid write of size 1\n.*main \(.*main\.c:10\)/],
  ["strace", /write\(1, "\[overflow\]/],
  ["perf", /Performance counter stats for/],
])("the store's %s runs the program", async (tool, report) => {
  const { stdout, stderr } = await app.ok(`tool ${tool} -t linux-glibc-x86_64 -- overflow`, { env: withBroken(tool) });
  expect(stderr).toMatch(report);
  expect(stdout).toBe("[overflow]\n");
});

test.each(["linux-musl-x86_64", "linux-musl-arm64", "linux-glibc-x86_64", ...OTHER_PROCESSORS])(
  "gdb prints a variable on %s",
  async (target) => {
    const commands = gdbCommands("break math.c:3", "continue", "print doubled");
    expect(await app.output(["debug", "-t", target, ...commands])).toContain("$1 = 42");
  },
);

test("gdb shows a C++ container by its elements", async () => {
  const vector = project({
    "main.cpp": "#include <vector>\nint main() {\n  std::vector<int> v{4, 2};\n  return 0;\n}\n",
  });
  const commands = gdbCommands("break main.cpp:4", "continue", "print v");
  expect(await vector.output(["debug", "-t", "linux-glibc-arm64", ...commands])).toContain("= {4, 2}");
});

test.each([
  "host",
  "linux-glibc-x86_64",
  "linux-glibc-arm64",
  "linux-glibc-i386",
  "linux-glibc-x86_64 --toolchain gcc",
  "linux-glibc-arm64 --toolchain gcc",
])("Sanitize on %s names the line of an overflow, and passes a sound run", async (target) => {
  await app.ok(`run -c Sanitize -t ${target}`);
  const { status, stderr } = await app.build(`run -c Sanitize -t ${target} -- overflow`);
  expect(stderr).toMatch(OVERFLOW);
  expect(status).not.toBe(0);
});

test.each([
  ...["linux-musl", "windows-gnu", "windows-msvc"].flatMap((os) => [`${os}-x86_64`, `${os}-arm64`]),
  ...OTHER_PROCESSORS.filter((name) => !name.endsWith("i386")),
  "wasm32-wasi",
])("Sanitize is refused on %s", async (target) => {
  const { status, stderr } = await app.build(`run -c Sanitize -t ${target} --offline`);
  expect(stderr).toContain(`${target} has no sanitizer runtime`);
  expect(status).toBe(2);
});
