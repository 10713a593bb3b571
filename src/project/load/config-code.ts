import { createRequire } from "node:module";
import type { createJiti } from "jiti";
import { cachePath } from "../../system/cache-folders.ts";
import { errorMessage, usageError } from "../../system/errors.ts";
import { cacheFolder } from "../../system/host.ts";
import type { Witness } from "../../system/witness.ts";
import type { BuildFacts } from "../variables/variables.ts";
import type { Locate } from "../yaml/location.ts";
import { defineProject } from "./define.ts";
import type { ParsedFile } from "./parsed-file.ts";

const SHAPE_HINT = "Write `export default defineProject({...})`, or give it a function of {target, config}.";

/** Runs the user's code, and reports what it throws without Crossway's own stack frames. */
function runUserCode<T>(file: string, name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const [cause, ...more] = errorMessage(error).trim().split("\n");
    const placeIn = (text: string, form: RegExp): string | undefined => form.exec(text.split(file)[1] ?? "")?.[0];
    // The stack trace refers to the transpiled code, which has the same lines but different columns.
    const stack = error instanceof Error ? (error.stack ?? "") : "";
    const place = placeIn(errorMessage(error), /^:\d+:\d+/) ?? placeIn(stack, /^:\d+/) ?? "";
    const output = more.filter(
      (line) => line.trim() !== "" && !/^\s*(?:at |- |Require stack)/.test(line) && !line.includes(file),
    );
    throw usageError(`${name}${place}: ${cause?.trim()}`, {
      output: output.join("\n") || undefined,
      hint: "This error was thrown while the project file was being run.",
    });
  }
}

/** Converts the exported value to the plain data that a YAML file would give. */
function asData(value: unknown, name: string): unknown {
  if (value instanceof Promise) {
    value.catch(() => {});
    throw usageError(`${name}: the project cannot be a promise`, { hint: "Use Node's synchronous functions." });
  }
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw usageError(`${name}: the default export is not a project`, { hint: SHAPE_HINT });
  }
  return JSON.parse(JSON.stringify(value), (_key, one: unknown) =>
    Array.isArray(one) ? one.filter((item) => item !== undefined) : (one ?? undefined),
  );
}

/** Runs `build.config.ts`. `name` is the file's name in error messages. */
export function readConfigCode(file: string, name: string, witness: Witness): ParsedFile {
  // The code may read anything, so the inputs of this command cannot be recorded.
  witness.markIncomplete();
  witness.stat(file);
  const load = createRequire(import.meta.url);
  const jiti = (load("jiti") as { createJiti: typeof createJiti }).createJiti(file, {
    fsCache: cachePath(cacheFolder(witness.env), "configs"),
    interopDefault: false,
    // This lets the file import "crossway" without having it in node_modules.
    virtualModules: { crossway: { defineProject } },
  });
  const before = new Set(Object.keys(load.cache));
  let exported: unknown;
  try {
    exported = runUserCode(file, name, () => (jiti(file) as { default?: unknown }).default);
  } finally {
    // The next load in this process must see edits, and `--watch` must know what to watch.
    for (const path of Object.keys(load.cache).filter((one) => !before.has(one) && !one.includes("node_modules"))) {
      witness.stat(path);
      delete load.cache[path];
    }
  }
  const locate: Locate = (path) => (path.length > 0 ? `${name}: ${path.map(String).join(".")}` : name);
  if (typeof exported !== "function") {
    const data = asData(exported, name);
    return { dataFor: () => data, locate };
  }
  const dataFor = (facts: BuildFacts): unknown =>
    asData(
      runUserCode(file, name, () => exported({ ...facts })),
      name,
    );
  return { dataFor, locate, isPerBuild: true };
}
