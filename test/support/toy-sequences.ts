import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect } from "vitest";
import { isCurrent } from "../../src/cli/replay.ts";
import { buildToy, CACHE, cleanProgram, objectOf, PROGRAM, STATE } from "./toy-project.ts";
import { writeFiles } from "./write-files.ts";

export const TOY_FILES = {
  "a.src": '#include "g"',
  "b.src": '#include "sub/h"',
  "inc/g": "one",
  "inc/sub/h": "one",
  "table.txt": "one",
  list: "one",
};

/** Longer than the tick within which the engine cannot tell an edit before a compile from one during it. */
const CALM_MS = 15;

const source = fc.constantFrom("a.src", "b.src", "c.src");
const header = fc.constantFrom(
  ...["first", ".outside", "inc"].flatMap((one) => [`${one}/g`, `${one}/sub/h`]),
  ".outside/sub/g",
);
const data = fc.constantFrom("table.txt", "list");
const output = fc.constantFrom(PROGRAM, objectOf("a.src"), "_build/toy/gen/table/table.h", STATE);
// Few texts, many of one length, so that reverts are common and sizes tell nothing.
const word = fc.constantFrom("one", "two");
const line = fc.constantFrom('#include "g"', '#include "sub/h"', '#include "table.h"', "text", "more");
const PROBE = '__has_include("g")';

const edit = fc.oneof(
  fc.tuple(source, line),
  fc.tuple(header, fc.oneof(word, word, fc.constant('#include "g"'))),
  fc.tuple(data, word),
);
const fileChange = fc.oneof(
  { weight: 4, arbitrary: fc.record({ edit, isBackDated: fc.boolean() }) },
  fc.record({ remove: fc.oneof(source, header, header) }),
  fc.record({ rename: fc.oneof(fc.tuple(source, source), fc.tuple(header, header)) }),
);

const change = fc.oneof(
  { weight: 6, arbitrary: fileChange },
  { weight: 3, arbitrary: fc.record({ check: fc.constantFrom("at once", "at once", "after a pause") }) },
  { weight: 2, arbitrary: fc.record({ revert: fc.constant(true) }) },
  {
    weight: 3,
    arbitrary: fc.record({ duringBuild: fileChange, at: fc.nat(5), revertAfter: fc.option(fc.nat(2), { freq: 2 }) }),
  },
  fc.record({ edit: fc.tuple(source, fc.constant(PROBE)) }),
  fc.record({ remove: fc.oneof(output, fc.constantFrom(CACHE, "_build", "first", ".outside")) }),
  fc.record({ spoil: output }),
  fc.record({ flag: fc.constantFrom("", "-O2", "-flist=list") }),
  fc.record({ interruptAt: fc.nat(7), isKilled: fc.boolean() }),
);

/** One toy project, and what its user does to it. */
class History {
  flag = "";
  undo = [];
  /** The nothing-changed record, with the flag that is its key. */
  replay = undefined;

  constructor(root, tally) {
    Object.assign(this, { root, tally });
  }

  at(path) {
    return join(this.root, path);
  }

  build(options) {
    this.tally.builds++;
    return buildToy(this.root, { flag: this.flag, ...options });
  }

  changeFiles({ edit, isBackDated, remove, rename }) {
    const touched = edit ? [edit[0]] : (rename ?? [remove]);
    const isSource = (path) => !/^(?:_build|\.cache|first$|\.outside$)/.test(path);
    const before = (path) => [path, fs.existsSync(this.at(path)) ? fs.readFileSync(this.at(path)) : undefined];
    this.undo.push(touched.filter(isSource).map(before));
    if (edit) writeFiles(this.root, Object.fromEntries([edit]));
    if (isBackDated) fs.utimesSync(this.at(edit[0]), 0, 0);
    if (remove) fs.rmSync(this.at(remove), { recursive: true, force: true });
    if (!rename || !fs.existsSync(this.at(rename[0]))) return;
    fs.mkdirSync(dirname(this.at(rename[1])), { recursive: true });
    fs.renameSync(this.at(rename[0]), this.at(rename[1]));
  }

  revert() {
    for (const [path, content] of this.undo.pop() ?? []) {
      if (content) writeFiles(this.root, { [path]: content });
      else fs.rmSync(this.at(path), { force: true });
    }
  }

  async buildWhileChanging({ duringBuild, at, revertAfter }) {
    // What the engine cannot see: a file that appears during a build, is only probed for, and is gone by the next.
    const isProbed = ["a.src", "b.src", "c.src"].some(
      (path) => fs.existsSync(this.at(path)) && fs.readFileSync(this.at(path), "utf8") === PROBE,
    );
    if (isProbed && !duringBuild.remove) return;
    const during = (count) => {
      if (count === at) this.changeFiles(duringBuild);
      if (revertAfter !== null && count === at + 1 + revertAfter) this.revert();
    };
    await this.note(await this.build({ during }));
  }

  async note({ program, witness }) {
    const snapshot = program !== undefined && (await witness.takeSnapshot());
    // The toy's variables are not those of this process.
    if (snapshot)
      this.replay = { flag: this.flag, expires: Number.POSITIVE_INFINITY, snapshot: { ...snapshot, env: {} } };
  }

  async check(isCalm) {
    const clean = cleanProgram(this.root, this.flag);
    if (this.replay?.flag === this.flag && (await isCurrent(this.replay))) {
      this.tally.replays++;
      expect(fs.readFileSync(this.at(PROGRAM), "utf8"), "what the nothing-changed path left").toBe(clean);
    }
    if (isCalm) await sleep(CALM_MS);
    const first = await this.build();
    expect(first.program).toBe(clean);
    if (clean === undefined) return;
    this.tally.programs++;
    if (isCalm) await this.note(first);
    const { reasons } = await this.build();
    if (reasons.length === 0) return;
    // A file written within a tick of the compile that first read it is rightly compiled once more.
    const isDoubt = (reason) => !isCalm && /changed during the last build$|^a file named/.test(reason);
    expect(reasons.filter((reason) => !isDoubt(reason))).toEqual([]);
    expect(await this.build()).toMatchObject({ reasons: [], program: clean });
  }

  async apply(change) {
    if (change.check) await this.check(change.check === "after a pause");
    else if (change.revert) this.revert();
    else if (change.spoil) writeFiles(this.root, { [change.spoil]: "spoilt" });
    else if (change.duringBuild) await this.buildWhileChanging(change);
    else if ("flag" in change) this.flag = change.flag;
    else if ("interruptAt" in change) {
      await this.build({
        isKilled: change.isKilled,
        during: (count, abort) => count === change.interruptAt && abort(),
      });
    } else this.changeFiles(change);
  }
}

/** Checks that incremental equals clean for `numRuns` sequences of changes in `folder`, and counts what that took. */
export async function checkToySequences(folder, { seed, numRuns }) {
  const tally = { sequences: 0, builds: 0, programs: 0, replays: 0 };
  const firstBuild = fc.constantFrom(undefined, "at once", "after a pause");
  const sequence = fc.array(change, { minLength: 2, maxLength: 14, size: "max" });
  const property = fc.asyncProperty(firstBuild, sequence, async (start, changes) => {
    const history = new History(writeFiles(join(folder, "project"), TOY_FILES), tally);
    try {
      // So that a back-dated edit leaves the time as it was.
      for (const path of Object.keys(TOY_FILES)) fs.utimesSync(history.at(path), 0, 0);
      if (start === "after a pause") await sleep(CALM_MS);
      if (start) await history.build();
      for (const one of [...changes, { check: "after a pause" }]) await history.apply(one);
      tally.sequences++;
    } finally {
      fs.rmSync(history.root, { recursive: true });
    }
  });
  await fc.assert(property, { seed, numRuns });
  return tally;
}
