import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { JobPool } from "../../../src/system/pool.ts";
import { calm, listing, run, writing } from "../../support/engine.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";
import { buildToy } from "../../support/toy-project.ts";

describe("an input", () => {
  test("is seen to change at once, at the same size and under its old time", async () => {
    const root = scratch();
    const actions = [writing(root, "out/a", { inputs: ["in"] })];
    for (let round = 0; round < 20; round++) {
      writeFiles(root, { in: String(round % 2) });
      fs.utimesSync(join(root, "in"), 1000, 1000);
      expect(await run(root, actions)).toEqual(["a"]);
      if (round % 5 === 0) await calm().then(() => run(root, actions));
    }
  });

  test("may have a time of zero or in the future, and a touch is no change", async () => {
    const root = scratch({ in: "1" });
    const actions = [writing(root, "out/a", { inputs: ["in"] })];
    fs.utimesSync(join(root, "in"), 0, 0);
    expect(await run(root, actions)).toEqual(["a"]);
    for (const time of [0, 4e9, Date.now() / 1000]) {
      fs.utimesSync(join(root, "in"), time, time);
      expect(await run(root, actions)).toEqual([]);
    }
  });

  test("that is edited while two commands first read it makes both run again", async () => {
    const root = scratch({ h: "old" });
    await calm();
    const editing = listing(root, "out/a", "h");
    const edited = new Promise(setImmediate).then(calm).then(() => void writeFiles(root, { h: "new" }));
    const slowly = (action) => ({ ...action, work: () => edited.then(calm).then(action.work) });
    await run(root, [slowly(editing), slowly(listing(root, "out/b", "h"))], { jobs: 2 });
    expect(await run(root, [editing, listing(root, "out/b", "h")])).toHaveLength(2);
  });

  test.each(["first/g", ".outside/g"])("%s, which comes or goes during a compile, is not missed", async (path) => {
    const root = scratch({ "a.src": '#include "g"', "inc/g": "old", "table.txt": "x" });
    await calm();
    // The step pauses twice, and then the compile before and after it reads.
    await buildToy(root, { during: (count) => count === 3 && writeFiles(root, { [path]: "new" }) });
    expect((await buildToy(root)).program).toBe("(new)");

    writeFiles(root, { "a.src": '#include "g" ' });
    await calm();
    await buildToy(root, { during: (count) => count === 0 && fs.rmSync(join(root, path)) });
    writeFiles(root, { [path]: "new" });
    expect((await buildToy(root)).program).toBe("(new)");
  });

  test.each(["inc/g", ".outside/g"])(
    "%s, which a compile probed for and which then went, is not missed",
    async (path) => {
      const root = scratch({ "a.src": '__has_include("g")', [path]: "", "table.txt": "x" });
      await calm();
      const first = await buildToy(root, { during: (count) => count === 3 && fs.rmSync(join(root, path)) });
      expect([first.program, (await buildToy(root)).program]).toEqual(["(true)", "(false)"]);
    },
  );

  test("that its step writes again becomes up to date, but only once the writing changes nothing", async () => {
    const root = scratch({ in: "untidy" });
    const tidying = (text) => ({
      ...{ inputs: ["in"], outputs: ["out/a"], mayRewriteInputs: true },
      work: () => calm().then(() => void writeFiles(root, { in: text(), "out/a": "x" })),
    });
    const runs = async (action) => {
      const counts = [];
      for (let round = 0; round < 4; round++) counts.push((await run(root, [action])).length);
      return counts;
    };
    expect(await runs(tidying(() => "tidy"))).toEqual([1, 1, 0, 0]);
    let count = 0;
    expect(await runs({ ...tidying(() => String(count++)), argv: ["count"] })).toEqual([1, 1, 1, 1]);
  });

  test("that is gone means a new run if it was discovered, and an error if it was declared", async () => {
    const root = scratch({ in: "", h: "" });
    await calm();
    await run(root, [listing(root, "out/a", "h", { inputs: ["in"] })]);
    fs.rmSync(join(root, "h"));
    const actions = [listing(root, "out/a", "", { inputs: ["in"] })];
    expect([await run(root, actions), await run(root, actions)]).toEqual([["a"], []]);
    fs.rmSync(join(root, "in"));
    await expect(run(root, actions)).rejects.toThrow('in is missing, and "a" needs it');
  });

  test("that vanishes, or cannot be looked at, is named only while something needs it", async () => {
    const root = scratch({ in: "", h: "" });
    await calm();
    await run(root, [listing(root, "out/a", "h")]);
    fs.rmSync(join(root, "h"));
    fs.symlinkSync("h", join(root, "h"));
    expect(await run(root, [listing(root, "out/a", "")])).toEqual(["a"]);
    await expect(run(root, [writing(root, "out/b", { inputs: ["h"] })])).rejects.toThrow("h cannot be read (ELOOP)");
    const removing = { outputs: ["out/c"], work: () => fs.rmSync(join(writeFiles(root, { "out/c": "" }), "in")) };
    const late = writing(root, "out/d", { inputs: ["in"], after: ["out/c"] });
    await run(root, [removing, late]);
    await expect(run(root, [removing, late])).rejects.toThrow("in is missing");
  });

  test("that is a link is followed, and the order of variables is no change", async () => {
    const root = scratch({ one: "1", two: "2" });
    fs.symlinkSync("one", join(root, "in"));
    const actions = (env) => [writing(root, "out/a", { inputs: ["in"], env })];
    await run(root, actions({ A: "1", B: "2" }));
    expect(await run(root, actions({ B: "2", A: "1" }))).toEqual([]);
    fs.rmSync(join(root, "in"));
    fs.symlinkSync("two", join(root, "in"));
    expect(await run(root, actions({ B: "2", A: "1" }))).toEqual(["a"]);
  });

  test.each([
    ["the command", { argv: ["tool", "-O2"] }],
    ["the environment", { env: { MODE: "1" } }],
    ["the tool", { identity: "newer" }],
    ["a response file", { responseFile: { path: "out/rsp", content: "x" } }],
  ])("may be %s", async (_, change) => {
    const root = scratch();
    await run(root, [writing(root, "out/a")]);
    expect(await run(root, [writing(root, "out/a")])).toEqual([]);
    expect(await run(root, [writing(root, "out/a", change)])).toEqual(["a"]);
  });

  test.each(["./inc//h", "inc/../inc/h", "ROOT/inc/h"])("that is listed as %s is watched", async (spelling) => {
    const root = scratch({ "inc/h": "1" });
    await calm();
    const actions = [listing(root, "out/a", spelling.replace("ROOT", root))];
    expect([await run(root, actions), await run(root, actions)]).toEqual([["a"], []]);
    writeFiles(root, { "inc/h": "2" });
    expect(await run(root, actions)).toEqual(["a"]);
  });
});

describe("an output", () => {
  test("of an interrupted command is removed, with its dependency file", async () => {
    const root = scratch();
    const controller = new AbortController();
    const action = listing(root, "out/a", "");
    const work = () => {
      action.work();
      controller.abort(new Error("interrupted"));
      controller.signal.throwIfAborted();
    };
    await expect(run(root, [{ ...action, work }], { signal: controller.signal })).rejects.toThrow("interrupted");
    expect(fs.readdirSync(join(root, "out"))).toEqual([".state.json"]);
    expect(await run(root, [action])).toEqual(["a"]);
  });

  test("of a failed command is removed, and one without a record proves nothing", async () => {
    const root = scratch();
    const failing = { outputs: ["out/a"], work: () => writeFiles(root, { "out/a": "half" }) && { code: 1 } };
    await expect(run(root, [failing, writing(root, "out/b", { inputs: ["out/a"] })])).rejects.toThrow("a failed");
    expect(fs.readdirSync(join(root, "out"))).toEqual([".state.json"]);
    writeFiles(root, { "out/a": "x" });
    expect(await run(root, [writing(root, "out/a")])).toEqual(["a"]);
  });

  test.each([
    ["altered", (file) => fs.writeFileSync(file, "y")],
    ["removed", (file) => fs.rmSync(file)],
    ["replaced by a folder", (file) => fs.rmSync(file) ?? writeFiles(file, { inner: "" })],
  ])("that someone %s is made again", async (_, spoil) => {
    const root = scratch();
    await run(root, [writing(root, "out/a")]);
    spoil(join(root, "out/a"));
    expect(await run(root, [writing(root, "out/a")])).toEqual(["a"]);
    expect(fs.readFileSync(join(root, "out/a"), "utf8")).toBe("x");
  });

  test.each([
    ["file", "out/a"],
    ["folder", "out/a/deep/page"],
  ])("%s that comes out the same does not rebuild what needs it, now and next time", async (_, written) => {
    const root = scratch({ in: "a1" });
    const work = () => void writeFiles(root, { [written]: fs.readFileSync(join(root, "in"), "utf8")[0] });
    const actions = [{ inputs: ["in"], outputs: ["out/a"], work }, writing(root, "out/b", { inputs: ["out/a"] })];
    await run(root, actions);
    writeFiles(root, { in: "a2" });
    expect([await run(root, actions), await run(root, actions)]).toEqual([["a"], []]);
    writeFiles(root, { in: "b2" });
    expect(await run(root, actions)).toEqual(["a", "b"]);
  });

  test("that left the graph is deleted, but only inside the build folder and never through a link", async () => {
    const root = scratch({ "precious/kept": "" });
    const link = { outputs: ["out/link"], work: () => fs.symlinkSync("../precious", join(root, "out/link")) };
    await run(root, [writing(root, "out/a"), writing(root, "elsewhere/b"), link]);
    await run(root, []);
    expect(["out", "elsewhere", "precious"].map((name) => fs.readdirSync(join(root, name)))).toEqual([
      [".state.json"],
      ["b"],
      ["kept"],
    ]);
  });
});

describe("a list of what was read", () => {
  test("must be written by this run, and then counts whatever output it names", async () => {
    const root = scratch({ h: "1", "out/a.d": "out/a:" });
    await calm();
    await expect(run(root, [writing(root, "out/a", { depfile: "out/a.d" })])).rejects.toThrow("did not list the files");
    const work = () => void writeFiles(root, { "out/a": "x", "out/a.d": "other.o: h" });
    const actions = [listing(root, "out/a", "", { work })];
    expect([await run(root, actions), await run(root, actions)]).toEqual([["a"], []]);
    writeFiles(root, { h: "2" });
    expect(await run(root, actions)).toEqual(["a"]);
  });

  test("from the last run makes no cycle", async () => {
    const root = scratch();
    await run(root, [writing(root, "out/b"), listing(root, "out/a", "out/b", { after: ["out/b"] })]);
    const turned = [listing(root, "out/a", ""), writing(root, "out/b", { inputs: ["out/a"] })];
    expect([await run(root, turned), await run(root, turned)]).toEqual([["a", "b"], []]);
  });

  test.each(["out/h", "src/../out/h"])("may hold %s only if the command waited for it", async (path) => {
    const root = scratch({ "src/keep": "" });
    const makers = [writing(root, "out/h"), writing(root, "out/between", { inputs: ["out/h"] })];
    await run(root, makers);
    await expect(run(root, [...makers, listing(root, "out/a", path)])).rejects.toThrow(
      `"a" reads ${path}, but does not wait for "h"`,
    );
    expect(await run(root, [...makers, listing(root, "out/a", path, { after: ["out/between"] })])).toEqual(["a"]);
  });
});

test.each([
  ["an output that is not written", () => [{ outputs: ["out/a"], work: () => {} }], "did not write out/a"],
  ["two actions with one output", (root) => [writing(root, "out/a"), writing(root, "out/a")], "would both write out/a"],
  [
    "a cycle",
    (root) => [writing(root, "out/a", { inputs: ["out/b"] }), writing(root, "out/b", { inputs: ["out/a"] })],
    "a -> b -> a",
  ],
])("a failure names %s", async (_, actionsIn, cause) => {
  const root = scratch();
  await expect(run(root, actionsIn(root))).rejects.toThrow(cause);
});

test("a failure is known before its place in the pool goes to the next action", async () => {
  const root = scratch();
  const events = [];
  const actions = [{ outputs: ["out/a"], work: () => ({ code: 1 }) }, writing(root, "out/b")];
  await expect(run(root, actions, { onEvent: (event) => events.push(event) })).rejects.toThrow("a failed");
  expect(events.map(({ type, label }) => `${type} ${label}`)).toEqual(["action-started a", "action-ended a"]);
});

test("the longest chain of work starts first", async () => {
  const root = scratch({ small: "x", large: "x".repeat(100_000) });
  const actions = ["small", "large"].map((name) => writing(root, `out/${name}`, { inputs: [name] }));
  expect(await run(root, actions)).toEqual(["large", "small"]);
});

test("the job pool never exceeds its size", async () => {
  const pool = new JobPool(3);
  let [running, most] = [0, 0];
  const job = async () => {
    most = Math.max(most, ++running);
    await new Promise(setImmediate);
    running--;
  };
  await Promise.all(Array.from({ length: 20 }, () => pool.run(job)));
  expect(most).toBe(3);
});
