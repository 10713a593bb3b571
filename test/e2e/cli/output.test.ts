import { expect, test } from "vitest";
import { buildCommand, printing, project, start } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

const ESCAPE = "\u001b[";

test.each(["targets", "package list", "package status", "doctor"])("%s fits 80 columns", async (line) => {
  const lines = (await project().output(line, { env: { CROSSWAY_CACHE_DIR: scratch() } })).split("\n");
  expect(lines.length).toBeGreaterThan(1);
  expect(lines.filter((one) => one.length > 80)).toEqual([]);
});

test("one failing target does not stop the others, and its messages stay whole", async () => {
  const noisy = (name) => Array.from({ length: 8 }, (_, line) => `#warning ${name} ${line}\n`).join("");
  const app = project({
    "tests/t.c": "#ifdef __wasm__\n#error not here\n#endif\nint main(void) { return 0; }",
    "a.c": noisy("alpha"),
    "b.c": noisy("beta"),
  });
  const { status, stdout, stderr } = await app.build("test -t wasm,linux-musl-x86_64 -j 4");
  expect(status).toBe(1);
  expect(stdout).toMatch(/wasm32-wasi .* failed: not built\nlinux-musl-x86_64 +none +1 +0 +0 .* passed\n$/);
  expect(stderr).toContain("error: not here");
  expect(stderr).not.toContain(ESCAPE);
  const order = [...stderr.matchAll(/warning: (alpha|beta)/g)].map(([, name]) => name[0]).join("");
  expect(order).toMatch(/^(?:a{8}|b{8})+$/);
  const { targets } = await app.json("test -t wasm");
  expect(targets[0]).toMatchObject({ ok: false, actions: { failed: 1 }, tests: [{ name: "t", status: "skipped" }] });
});

test("on a terminal it shows a live list and colours, unless NO_COLOR is set", async () => {
  const app = project({
    "main.c": `#warning look\n${printing("x")}`,
    ".bin/cc": '#!/bin/sh\ncase " $* " in *" -c "*) sleep 1.5;; esac\nexec cc "$@"\n',
  });
  const onTerminal = async (env) => {
    const line = `stty cols 80 rows 24; ${buildCommand.map((word) => `'${word}'`).join(" ")} --rebuild`;
    const options = { cwd: app.root, env: { ...app.env, TERM: "xterm", CC: app.path(".bin/cc"), ...env } };
    return (await start(["script", "-qec", line, "/dev/null"], options).done).stdout;
  };
  const colour = new RegExp(`${ESCAPE.replace("[", "\\[")}[\\d;]*3\\dm`);
  const coloured = await onTerminal({});
  expect(coloured).toContain("host [0/2] compile main.c");
  expect(coloured.split("\n").find((line) => line.includes("warning:"))).toMatch(colour);
  const plain = await onTerminal({ NO_COLOR: "1" });
  expect(plain).toContain("warning: ");
  expect(plain).not.toMatch(colour);
});
