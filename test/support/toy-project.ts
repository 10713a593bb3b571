import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { BuildFolder } from "../../src/engine/build-folder.ts";
import { FileTree } from "../../src/project/files/file-tree.ts";
import { workspaceFor } from "../../src/resolve/session.ts";
import { createContext } from "../../src/system/context.ts";
import { SUCCESS } from "../../src/system/process.ts";
import { FlagReader } from "../../src/toolchain/flag-inputs.ts";
import { sourceScanner } from "../../src/toolchain/source-scan.ts";
import { writeFiles } from "./write-files.ts";

// A toy compiler under the real engine, file tree, source scanner and flag reader. It works in this process, so that
// thousands of builds take seconds. `#include "NAME"` pulls in the first such file on the path, `__has_include("NAME")`
// says whether there is one, and any other line is copied.

/** The middle one lies outside the project's tree. */
const INCLUDE_PATH = ["first", ".outside", "inc"];
const OUT = "_build/toy";
const GENERATED = `${OUT}/gen/table/table.h`;
export const [PROGRAM, STATE, CACHE] = [`${OUT}/program`, `${OUT}/.state.json`, ".cache"];
export const objectOf = (source) => `${OUT}/obj/${source}.o`;

const textAt = (root, path) =>
  fs.existsSync(join(root, path)) ? fs.readFileSync(join(root, path), "utf8") : undefined;

function translate(root, source, flag, generated = () => textAt(root, GENERATED)) {
  const read = [];
  const find = (name, beside) =>
    [beside, ...INCLUDE_PATH].map((folder) => join(folder, name)).find((path) => fs.existsSync(join(root, path)));
  const expand = (path, depth) => {
    if (path === undefined || depth > 3) return undefined;
    read.push(path);
    const text = path === GENERATED ? generated() : textAt(root, path);
    const [, verb, name] = /^(#include|__has_include)[ (]"(.*)"/.exec(text ?? "") ?? [];
    if (name === undefined) return text;
    const found = name === basename(GENERATED) ? GENERATED : find(name, dirname(path));
    return verb === "#include" ? expand(found, depth + 1) : String(found !== undefined);
  };
  // Like a sanitizer's list, this file is named by a flag alone.
  const mode = flag.startsWith("-flist=") ? textAt(root, flag.slice("-flist=".length)) : flag;
  const text = expand(source, 0);
  return text === undefined || mode === undefined ? undefined : { text: `${mode}(${text})`, read };
}

/** What a clean build must give, worked out with no engine. Nothing, where it must fail. */
export function cleanProgram(root, flag = "") {
  const table = textAt(root, "table.txt")?.toUpperCase();
  const sources = fs.readdirSync(root).filter((name) => name.endsWith(".src"));
  const objects = sources.sort().map((source) => translate(root, source, flag, () => table)?.text);
  return table === undefined || objects.includes(undefined) ? undefined : objects.join("+");
}

function actionsOf({ root, tree }, workspace, flag, startWith) {
  const flags = new FlagReader({ root, env: {}, target: {} }, OUT, workspace.isImmutable);
  const inspect = sourceScanner(workspace);
  const action = (output, more, work) => {
    const command = { outputs: [output], ...more };
    const { files, searchFolders } = flags.read(command);
    const start = startWith(output, work);
    return { label: output, env: {}, identity: "", ...command, optionalInputs: files, searchFolders, start };
  };
  const step = action(GENERATED, { argv: ["generate"], inputs: ["table.txt"], isUncacheable: true }, () => {
    const text = textAt(root, "table.txt");
    return text && { [GENERATED]: text.toUpperCase() };
  });
  const compiles = tree.match(["*.src"]).map((source) => {
    const [object, depfile] = [objectOf(source), `${objectOf(source)}.d`];
    const argv = ["compile", flag, ...INCLUDE_PATH.map((folder) => `-I${folder}`), source];
    return action(object, { argv, inputs: [source], after: [GENERATED], depfile, inspect }, () => {
      const unit = translate(root, source, flag);
      return unit && { [object]: unit.text, [depfile]: `${object}: ${unit.read.join(" ")}` };
    });
  });
  const inputs = compiles.map(({ outputs }) => outputs[0]);
  const link = action(PROGRAM, { argv: ["link"], inputs }, () => ({
    [PROGRAM]: inputs.map((path) => textAt(root, path)).join("+"),
  }));
  return [step, ...compiles, link];
}

/**
 * `during(count, abort)` is called twice for each command: before it reads, and before it has finished writing.
 * With `isKilled`, the state is not saved.
 */
export async function buildToy(root, { flag = "", during = () => {}, isKilled = false } = {}) {
  const controller = new AbortController();
  const reasons = [];
  const onEvent = ({ reason }) => reason && reasons.push(reason);
  const env = { CROSSWAY_CACHE_DIR: join(root, CACHE) };
  const context = createContext({ jobs: 2, env, signal: controller.signal, onEvent });
  const project = { root, tree: new FileTree(root, context.witness), layers: [] };
  const workspace = workspaceFor(project, {}, context);
  const folder = new BuildFolder("toy", join(root, OUT), workspace);
  let count = 0;
  const pause = () => during(count++, () => controller.abort(new Error("interrupted")));
  const startWith = (output, work) => async () => {
    pause();
    const files = work();
    writeFiles(root, { [output]: "half written" });
    pause();
    controller.signal.throwIfAborted();
    return files && writeFiles(root, files) ? SUCCESS : { ...SUCCESS, code: 1 };
  };
  let program;
  try {
    await folder.run(actionsOf(project, workspace, flag, startWith));
    await folder.sweep();
    program = textAt(root, PROGRAM);
  } catch (error) {
    if (!/ failed$|^interrupted$| is missing, /.test(error.message)) throw error;
  }
  if (!isKilled) folder.save();
  return { program, reasons, counts: folder.counts, witness: context.witness };
}
