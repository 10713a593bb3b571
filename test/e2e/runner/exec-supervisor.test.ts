// The helper that starts target programs by their path, where the kernel refuses it a user namespace.
import { randomUUID } from "node:crypto";
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { start } from "../../support/cli.ts";
import { openStore, processesWith, refusing } from "../../support/runners.ts";
import { scratch } from "../../support/scratch.ts";

/** Starts a shell command for which files that begin with MZ go to a script that prints its arguments. */
async function supervised(line) {
  const files = {
    print: "#!/bin/sh\nprintf '[%s]' \"$@\"\necho\n",
    "a.exe": "MZ",
    script: "#! ./a.exe  one option \n",
    "plain.exe": "MZ",
  };
  const cwd = scratch(files);
  for (const name of ["print", "a.exe", "script"]) chmodSync(join(cwd, name), 0o755);
  const helper = join((await openStore().ensure("binfmt")).root, "enclose");
  const rule = [join(cwd, "print"), "\\xff\\xff", "\\x4d\\x5a", "--"];
  return { cwd, ...start([...(await refusing("unshare")), helper, ...rule, "/bin/sh", "-c", line], { cwd }) };
}

test("the interpreter gets what binfmt_misc would give it", async () => {
  const line = `env -i ./a.exe "a b" ""; ./script last; ./a.exe $(seq 50000) | tail -c 8; ./plain.exe; echo $?; exit 9`;
  expect(await (await supervised(line)).done).toMatchObject({
    status: 9,
    stdout: "[./a.exe][./a.exe][a b][]\n[./a.exe][./a.exe][one option][./script][last]\n[50000]\n126\n",
  });
});

test("signals reach the command, and one that ends it is reported", async () => {
  const trapping = await supervised("trap 'exit 5' TERM; echo ready; while :; do sleep 0.05; done");
  await trapping.seen("ready");
  trapping.child.kill("SIGTERM");
  expect((await trapping.done).status).toBe(5);
  expect((await (await supervised("kill -SEGV $$")).done).signal).toBe("SIGSEGV");

  const mark = randomUUID();
  const killed = await supervised(`echo ready; while :; do sleep 0.05; done # ${mark}`);
  await killed.seen("ready");
  killed.child.kill("SIGKILL");
  await expect.poll(() => processesWith(mark), { timeout: 10_000 }).toEqual([]);
});

test("a daemon can start programs after the command has ended, and then nothing stays", async () => {
  const daemon = "until [ -e go ]; do sleep 0.05; done; ./a.exe late";
  const { cwd, done } = await supervised(`(${daemon}) >late 2>&1 </dev/null &`);
  expect((await done).status).toBe(0);
  await start(["touch", "go"], { cwd }).done;
  await expect.poll(() => readFileSync(join(cwd, "late"), "utf8"), { timeout: 10_000 }).toContain("[late]");
  await expect.poll(() => processesWith(cwd), { timeout: 10_000 }).toEqual([]);
});
