import * as fs from "node:fs";
import { basename, join } from "node:path";
import fc from "fast-check";
import { expect } from "vitest";
import { BuildFolder } from "../../src/engine/build-folder.ts";
import { ActionCache } from "../../src/engine/cache.ts";
import { Contents } from "../../src/engine/contents.ts";
import { createContext } from "../../src/system/context.ts";
import { writeFiles } from "./scratch.ts";

// A toy language for the engine: a line `include NAME` pulls in the first such file on the path, and any other line
// is copied. Compiling happens in this process, so that thousands of builds take seconds.
const INCLUDE_PATH = ["first", "inc"];
const RESULT = { code: 0, signal: null, stdout: "", stderr: "", truncated: false, timedOut: false };

const sourcesIn = (root) =>
  fs
    .readdirSync(root)
    .filter((name) => name.endsWith(".src"))
    .sort();
const placesOf = (root, name) =>
  INCLUDE_PATH.map((folder) => `${folder}/${name}`).filter((path) => fs.existsSync(join(root, path)));

function translate(root, source, flag) {
  const read = [source];
  const lines = fs
    .readFileSync(join(root, source), "utf8")
    .split("\n")
    .map((line) => {
      if (!line.startsWith("include ")) return line;
      const [path] = placesOf(root, line.slice(8));
      return path && read.push(path) && fs.readFileSync(join(root, path), "utf8");
    });
  return lines.includes(undefined) ? undefined : { text: `${flag}(${lines})`, read };
}

/** What a clean build must give, worked out with no engine. Nothing, where it must fail. */
function cleanProgram(root, flag) {
  const objects = sourcesIn(root).map((source) => translate(root, source, flag)?.text);
  return objects.includes(undefined) ? undefined : objects.join("+");
}

/** `during(count, abort)` is called in the middle of each command. With `isKilled`, the state is not saved. */
export async function buildToy(root, { flag = "", during = () => {}, isKilled = false } = {}) {
  const controller = new AbortController();
  const context = createContext({ jobs: 2, env: {}, signal: controller.signal });
  const contents = new Contents(root, context.witness, (name) => placesOf(root, name));
  const cache = new ActionCache(join(root, "cache"));
  const folder = new BuildFolder("toy", join(root, "out"), {
    context,
    contents,
    cache,
    rebuild: false,
    isSealed: () => false,
    portable: (word) => word,
  });
  let started = 0;
  const action = (output, more, work) => {
    const start = async () => {
      const files = work();
      writeFiles(root, { [output]: "half written" });
      during(started++, () => controller.abort(new Error("interrupted")));
      controller.signal.throwIfAborted();
      return files && writeFiles(root, files) ? RESULT : { ...RESULT, code: 1 };
    };
    return { label: output, env: {}, identity: "", outputs: [output], start, ...more };
  };
  const compiles = sourcesIn(root).map((source) => {
    const [object, depfile] = [`out/${source}.o`, `out/${source}.d`];
    const inspect = (read) => ({ inputs: [], names: read.slice(2).map((path) => basename(path)), isTimely: false });
    return action(object, { argv: ["compile", flag, source], inputs: [source], depfile, inspect }, () => {
      const unit = translate(root, source, flag);
      return unit && { [object]: unit.text, [depfile]: `${object}: ${unit.read.join(" ")}` };
    });
  });
  const inputs = compiles.map(({ outputs }) => outputs[0]);
  const link = action("out/program", { argv: ["link"], inputs }, () => ({
    "out/program": inputs.map((path) => fs.readFileSync(join(root, path), "utf8")).join("+"),
  }));
  const isBuilt = await folder.run([...compiles, link]).then(
    () => true,
    (error) => expect(error.message).toMatch(/failed|interrupted/) && false,
  );
  if (isBuilt) folder.sweep();
  if (!isKilled) folder.save();
  return { program: isBuilt ? fs.readFileSync(join(root, "out/program"), "utf8") : undefined, counts: folder.counts };
}

const source = fc.constantFrom("a.src", "b.src", "c.src");
const header = fc.constantFrom("inc/g", "inc/h", "first/g", "first/h");
// Few texts, all of one length, so that reverts are common and sizes tell nothing.
const edit = fc.oneof(
  fc.tuple(source, fc.constantFrom("include g", "include h", "text text", "more text")),
  fc.tuple(header, fc.constantFrom("one", "two")),
);

export const toyChange = fc.oneof(
  fc.record({ edit, isBackDated: fc.boolean() }),
  fc.record({
    remove: fc.oneof(source, header, fc.constantFrom("out/program", "out/a.src.o", "out/.state.json", "cache")),
  }),
  fc.record({ rename: fc.oneof(fc.tuple(source, source), fc.tuple(header, header)) }),
  fc.record({ spoil: fc.constantFrom("out/program", "out/a.src.o") }),
  fc.record({ flag: fc.constantFrom("", "O2") }),
  fc.record({ interruptAt: fc.nat(3), isKilled: fc.boolean() }),
  fc.record({ editDuringBuild: edit, at: fc.nat(2) }),
  fc.constant({ check: true }),
);

async function apply(change, root, state) {
  const at = (path) => join(root, path);
  const { flag } = state;
  if (change.edit) {
    writeFiles(root, Object.fromEntries([change.edit]));
    if (change.isBackDated) fs.utimesSync(at(change.edit[0]), 0, 0);
  } else if (change.remove) fs.rmSync(at(change.remove), { recursive: true, force: true });
  else if (change.rename) fs.existsSync(at(change.rename[0])) && fs.renameSync(...change.rename.map(at));
  else if (change.spoil) writeFiles(root, { [change.spoil]: "spoilt" });
  else if ("flag" in change) state.flag = change.flag;
  else if ("interruptAt" in change) {
    await buildToy(root, {
      flag,
      isKilled: change.isKilled,
      during: (count, abort) => count === change.interruptAt && abort(),
    });
  } else if (change.editDuringBuild) {
    await buildToy(root, {
      flag,
      during: (count) => count === change.at && writeFiles(root, Object.fromEntries([change.editDuringBuild])),
    });
  } else {
    const { program } = await buildToy(root, { flag });
    expect(program).toBe(cleanProgram(root, flag));
    if (program === undefined) return;
    // A header written within a clock tick of the compile that first read it is rightly compiled once more.
    await buildToy(root, { flag });
    expect((await buildToy(root, { flag })).counts).toMatchObject({ ran: 0, cached: 0 });
  }
}

/** The property that incremental equals clean, with its projects made in `folder`. */
export function toySequences(folder) {
  return fc.asyncProperty(fc.array(toyChange, { maxLength: 14, size: "max" }), async (changes) => {
    const root = writeFiles(join(folder, "project"), {
      "a.src": "include g",
      "b.src": "include h",
      "inc/g": "one",
      "inc/h": "one",
      "first/keep": "",
    });
    const state = { flag: "" };
    try {
      for (const change of [{ check: true }, ...changes, { check: true }]) await apply(change, root, state);
    } finally {
      fs.rmSync(root, { recursive: true });
    }
  });
}
