import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { applyChanges } from "../../src/runner/launch.ts";
import { openRunner } from "../../src/runner/open.ts";
import { Store } from "../../src/store/store.ts";
import { createContext } from "../../src/system/context.ts";
import { resolveTargets } from "../../src/target/resolve.ts";
import { checkout, project, start } from "./cli.ts";

/** A project whose one program, `probe`, is runner-probe.c. `more` is added to its build.yaml. */
export function probeProject(more = {}, files = {}, options = {}) {
  const source = readFileSync(join(checkout, "test", "support", "runner-probe.c"), "utf8");
  const products = { probe: { sources: ["probe.c"] }, ...more.products };
  return project({ "probe.c": source, "build.yaml": JSON.stringify({ ...more, products }), ...files }, options);
}

/** What `probe args ...` prints. */
export const echoOf = (args) => args.map((arg) => `${Buffer.from(arg).toString("hex")}\n`).join("");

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
