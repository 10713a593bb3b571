import { basename, join } from "node:path";
import { BuildFolder } from "../../src/engine/build-folder.ts";
import { ActionCache } from "../../src/engine/cache.ts";
import { FileHashes } from "../../src/engine/file-hashes.ts";
import { createContext } from "../../src/system/context.ts";
import { SUCCESS } from "../../src/system/process.ts";
import { scratch, writeFiles } from "./scratch.ts";

/** Runs actions whose commands are functions, with an empty cache, and returns the names of those that ran. */
export async function run(root, actions, { jobs = 1, ...options } = {}) {
  const ran = [];
  const context = createContext({ jobs, env: {}, ...options });
  const hashes = new FileHashes(root, context.witness, () => new Map());
  const cache = new ActionCache(join(scratch(), "cache"));
  const workspace = { context, hashes, cache, rebuild: false, isImmutable: () => false, portable: (word) => word };
  const folder = new BuildFolder("toy", join(root, "out"), workspace);
  const complete = ({ work, ...action }) => ({
    label: basename(action.outputs[0]),
    argv: ["tool"],
    env: {},
    identity: "",
    inputs: [],
    start: async () => ({ ...SUCCESS, ...(ran.push(basename(action.outputs[0])) && ((await work()) ?? {})) }),
    ...action,
  });
  try {
    await folder.run(actions.map(complete));
    await folder.sweep();
  } finally {
    folder.save();
  }
  return ran;
}

export const writing = (root, output, more = {}) => ({
  outputs: [output],
  work: () => void writeFiles(root, { [output]: "x" }),
  ...more,
});

/** An action that lists what `headers` gives as read. */
export const listing = (root, output, headers, more = {}) => ({
  outputs: [output],
  depfile: `${output}.d`,
  work: () => void writeFiles(root, { [output]: "x", [`${output}.d`]: `${output}: ${headers}` }),
  ...more,
});

/** Waits out the clock tick within which the engine cannot tell an earlier edit from one during a command. */
export const calm = () => new Promise((resolve) => setTimeout(resolve, 20));
