import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished } from "vitest";
import { applyChanges } from "../../src/runner/launch.ts";
import { openRunner } from "../../src/runner/open.ts";
import { Store } from "../../src/store/store.ts";
import { createContext } from "../../src/system/context.ts";
import { resolveTargets } from "../../src/target/resolve.ts";
import { checkout, project, start } from "./cli.ts";
import { scratch } from "./scratch.ts";

/** A project whose one program, `probe`, is runner-probe.c. `more` is added to its build.yaml. */
export function probeProject(more = {}, files = {}, options = {}) {
  const source = readFileSync(join(checkout, "test", "support", "runner-probe.c"), "utf8");
  const products = { probe: { sources: ["probe.c"] }, ...more.products };
  return project({ "probe.c": source, "build.yaml": JSON.stringify({ ...more, products }), ...files }, options);
}

/** What `probe args ...` prints. */
export const echoOf = (args) => args.map((arg) => `${Buffer.from(arg).toString("hex")}\n`).join("");

/** Arguments that a shell, Windows's quoting or a runner's own options could take for something else. */
export const AWKWARD = [
  ...["", "a b", '"quoted"', "it's", "back\\", 'mixed\\"', "é 日本 🙂"],
  ...["*", "%PATH%", "$HOME", "--help", "--", "-L", "@file"],
];

const anyCharacter = fc.string({ unit: "binary", minLength: 1, maxLength: 1 }).filter((one) => one !== "\0");
const unit = fc.oneof({ arbitrary: fc.constantFrom(..." \t\r\n\"'`\\^%$&|<>*?=-a"), weight: 4 }, anyCharacter);
const argumentLists = fc.array(fc.oneof(fc.constantFrom(...AWKWARD), fc.string({ unit }), fc.string({ unit })), {
  maxLength: 40,
  size: "max",
});

/** The property that any argument list reaches the probe unchanged. CROSSWAY_TEST_RUNS asks for more runs. */
export async function expectAnyArguments(target, runner, runs) {
  const { targets } = await probeProject().json(`compile -t ${target}`);
  const launch = (await runnerFor(target, { runner })).launch(targets[0].products[0].path);
  const reaches = async (args) =>
    void expect(await runLaunch(launch, ["args", ...args])).toMatchObject({
      status: 0,
      stdout: echoOf(args),
      stderr: "",
    });
  const numRuns = Number(process.env.CROSSWAY_TEST_RUNS ?? runs);
  await fc.assert(fc.asyncProperty(argumentLists, reaches), { seed: 7, numRuns });
}

/** The command lines of the live processes that hold `word`. */
export function processesWith(word) {
  const commandOf = (pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, "utf8");
    } catch {
      return "";
    }
  };
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .map(commandOf)
    .filter((command) => command.includes(word));
}

/** Whether the kernel lets a user namespace have a binfmt_misc of its own, asked without any of our code. */
export async function kernelAllowsBinfmt() {
  const folder = "/proc/sys/fs/binfmt_misc";
  const script = `mount -t binfmt_misc none ${folder} && echo :trial:E::trial::/bin/true: > ${folder}/register`;
  return (await start(["unshare", "-Urm", "sh", "-c", script]).done).status === 0;
}

/**
 * Words to put before a command, so that the kernel refuses it these system calls. Docker refuses `unshare`, and
 * Ubuntu's AppArmor lets that pass and refuses `mount`.
 */
export async function refusing(...calls) {
  const program = join(scratch(), "refuse");
  const list = `-DREFUSED=${calls.map((name) => `SYS_${name}`).join()}`;
  const { status, stderr } = await start(["cc", list, join(checkout, "test/support/refuse.c"), "-o", program]).done;
  if (status !== 0) throw new Error(stderr);
  return [program];
}

/** A store that closes with the test. */
export function openStore(env = {}) {
  const store = new Store(createContext({ env: { ...process.env, ...env } }));
  onTestFinished(() => store.close());
  return store;
}

/** The runner of one target, as a workflow gets it. */
export async function runnerFor(name, { runtime = { libraryFolders: [] }, env, ...options } = {}) {
  const store = openStore(env);
  const [target] = resolveTargets(undefined, { targets: [name], ...options }, store.context);
  return (await openRunner(target, store))(runtime);
}

export function runLaunch({ argv, env }, args = [], cwd = undefined) {
  const removed = Object.fromEntries(Object.keys(env).map((name) => [name, undefined]));
  return start([...argv, ...args], { cwd, env: { ...removed, ...applyChanges({}, env) } }).done;
}
