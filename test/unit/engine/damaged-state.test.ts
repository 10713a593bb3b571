import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { findReplay, replayKey, replayPath } from "../../../src/cli/replay.ts";
import { FileHashes } from "../../../src/engine/file-hashes.ts";
import { readState } from "../../../src/engine/state.ts";
import { writeChecked } from "../../../src/system/checked-record.ts";
import { Witness } from "../../../src/system/witness.ts";
import { calm } from "../../support/engine.ts";
import { mutantsOf, readMutants } from "../../support/mutation.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";
import { buildToy, CACHE, cleanProgram, STATE } from "../../support/toy-project.ts";
import { TOY_FILES } from "../../support/toy-sequences.ts";

async function builtToy() {
  const root = scratch(TOY_FILES);
  await calm();
  await buildToy(root);
  return root;
}

function filesIn(folder) {
  const paths = fs.readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  return paths.filter((path) => fs.statSync(path).isFile()).sort();
}

/** Expects a right program, and that the damage is mended so that the next build has nothing to do. */
async function expectRepair(root) {
  expect((await buildToy(root)).program).toBe(cleanProgram(root));
  expect((await buildToy(root)).reasons).toEqual([]);
}

test("a state file that is cut or changed at any byte, or of another format, counts as none", async () => {
  const root = await builtToy();
  const file = join(root, STATE);
  const state = fs.readFileSync(file);
  const recordsIn = (bytes) => {
    fs.writeFileSync(file, bytes);
    return readState(file, new FileHashes(root, new Witness({}), () => new Map())).size;
  };
  expect(recordsIn(state)).toBe(4);
  for (let at = 0; at < state.length; at++) {
    // The lowest bit turns a digit into another, so that the file still parses.
    const changed = Buffer.from(state).fill(state[at] ^ 1, at, at + 1);
    expect([at, recordsIn(state.subarray(0, at)), recordsIn(changed)]).toEqual([at, 0, 0]);
  }
  const { sum: _, ...record } = JSON.parse(state);
  writeChecked(file, { ...record, format: 0 });
  expect(recordsIn(fs.readFileSync(file))).toBe(0);
  await expectRepair(root);
});

test("an edit is not missed after any damage to the state", async () => {
  const root = await builtToy();
  let count = 0;
  const survives = fc.asyncProperty(mutantsOf(fs.readFileSync(join(root, STATE))), async (mutant) => {
    writeFiles(root, { [STATE]: mutant, "inc/g": String(count++) });
    expect((await buildToy(root)).program).toBe(cleanProgram(root));
  });
  await fc.assert(survives, { seed: 1, numRuns: 60 });
});

test("a cache entry or object that is damaged or half written is never taken, and is replaced", async () => {
  const root = await builtToy();
  const files = filesIn(join(root, CACHE));
  expect(files.length).toBeGreaterThanOrEqual(5);
  const damage = fc.oneof(...files.map((file) => fc.tuple(fc.constant(file), mutantsOf(fs.readFileSync(file)))));
  const anew = () => fs.rmSync(join(root, "_build"), { recursive: true });
  const survives = fc.asyncProperty(damage, async ([file, mutant]) => {
    fs.writeFileSync(file, mutant);
    anew();
    await expectRepair(root);
    anew();
    // The step is never cached.
    expect((await buildToy(root)).counts).toMatchObject({ ran: 1, cached: 3 });
  });
  await fc.assert(survives, { seed: 1, numRuns: 60 });
});

test.each([
  ["folders", (file) => writeFiles(file, { inner: "" })],
  ["pipes", (file) => execFileSync("mkfifo", [file])],
])("%s in place of the cache's files are replaced", async (_, make) => {
  const root = await builtToy();
  const files = filesIn(join(root, CACHE));
  for (const file of files) make(fs.rmSync(file) ?? file);
  fs.rmSync(join(root, "_build"), { recursive: true });
  await expectRepair(root);
  expect(filesIn(join(root, CACHE))).toEqual(files);
});

test("an up-to-date record is found whole or not at all", async () => {
  const cache = scratch();
  vi.stubEnv("CROSSWAY_CACHE_DIR", cache);
  onTestFinished(() => vi.unstubAllEnvs());
  const snapshot = await (await buildToy(await builtToy())).witness.takeSnapshot();
  const file = replayPath(cache, replayKey());
  writeChecked(file, { format: 2, key: replayKey(), expires: 1, snapshot, stdout: "", stderr: "up to date\n" });
  const whole = fs.readFileSync(file);
  expect(findReplay().snapshot).toEqual(snapshot);
  const read = (mutant) => {
    fs.writeFileSync(file, mutant);
    expect(findReplay() !== undefined).toBe(mutant.equals(whole));
  };
  readMutants(whole, read, 1000);
});

test("a rename that is briefly refused, as by a virus scanner, is tried again", async () => {
  const root = scratch(TOY_FILES);
  const { renameSync } = fs;
  const refused = new Set();
  const spy = vi.spyOn(fs, "renameSync").mockImplementation((from, to) => {
    if (refused.has(from)) return renameSync(from, to);
    refused.add(from);
    throw Object.assign(new Error("busy"), { code: "EBUSY", syscall: "rename" });
  });
  syncBuiltinESMExports();
  onTestFinished(() => syncBuiltinESMExports(spy.mockRestore()));
  await calm();
  await expectRepair(root);
  expect(refused.size).toBeGreaterThan(0);
});
