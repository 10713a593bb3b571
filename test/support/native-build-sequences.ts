import * as fs from "node:fs";
import { dirname } from "node:path";
import fc from "fast-check";
import { expect } from "vitest";
import { project } from "./cli.ts";

const unit = (header, name) => `#include "${header}"\nint ${name}(void) { return VALUE; }\n`;
const FILES = {
  "build.yaml": `settings: {cflags: [-I.outside, -Ilate, "@flags"]}
steps:
  table: {run: [sed, "s/^/#define VALUE /", "{in}"], inputs: table.txt, stdout: table.h}
products:
  core: {kind: static, sources: [core/*.c], include: [early], uses: [table]}
  app: {sources: [main.c], uses: [core]}`,
  "main.c": "int a(void);\nint main(void) { return a() + EXTRA; }\n",
  "core/a.c": unit("value.h", "a"),
  "core/b.c": unit("table.h", "b"),
  "late/value.h": "#define VALUE 1\n",
  "early/keep": "",
  "table.txt": "1\n",
  flags: "-DEXTRA=1",
};

const digit = fc.constantFrom(1, 2, 3);
const header = fc.constantFrom("early/value.h", ".outside/value.h", "core/value.h");
const source = fc.constantFrom("core/b.c", "core/c.c");
const edit = fc.oneof(
  fc.tuple(fc.oneof(header, fc.constant("late/value.h")), digit).map(([path, n]) => [path, `#define VALUE ${n}\n`]),
  fc.tuple(fc.constant("core/a.c"), fc.constantFrom(unit("value.h", "a"), unit("table.h", "a"), "#error no\n")),
  fc.tuple(source, digit).map(([path, n]) => [path, `int ${path[5]}${n};\n`]),
  digit.map((n) => ["table.txt", `${n}\n`]),
  digit.map((n) => ["flags", `-DEXTRA=${n}`]),
  digit.map((n) => ["build.local.yaml", `settings: {cflags: [-O${n}]}`]),
);
const change = fc.oneof(
  { weight: 4, arbitrary: fc.record({ edit, isBackDated: fc.boolean() }) },
  fc.record({ remove: fc.oneof(header, source) }),
  fc.record({ rename: fc.oneof(fc.tuple(source, source), fc.tuple(header, header)) }),
  fc.record({ revert: fc.constant(true) }),
  fc.record({ edit, signal: fc.constantFrom("SIGINT", "SIGKILL"), after: fc.constantFrom("compile", "archive") }),
);

/** Makes the project's files equal to `wanted`, and touches no others. */
function moveTo(app, files, wanted) {
  for (const path of Object.keys(files)) if (!(path in wanted)) fs.rmSync(app.path(path));
  app.write(Object.fromEntries(Object.entries(wanted).filter(([path, text]) => files[path] !== text)));
  return wanted;
}

async function apply({ edit, isBackDated, remove, rename, revert, signal, after }, app, history, args) {
  const files = history.at(-1);
  const without = (path) => Object.fromEntries(Object.entries(files).filter(([one]) => one !== path));
  if (revert) history.push(moveTo(app, files, history.at(-2) ?? files));
  if (remove) history.push(moveTo(app, files, without(remove)));
  if (edit) history.push(moveTo(app, files, { ...files, [edit[0]]: edit[1] }));
  if (isBackDated) fs.utimesSync(app.path(edit[0]), 0, 0);
  if (rename?.[0] in files) {
    fs.mkdirSync(dirname(app.path(rename[1])), { recursive: true });
    fs.renameSync(...rename.map((path) => app.path(path)));
    history.push({ ...without(rename[0]), [rename[1]]: files[rename[0]] });
  }
  if (!signal) return;
  const { child, seen, done } = app.launch(args);
  await seen(`] ${after}`).then(() => child.kill(signal), Boolean);
  await done;
}

/** The bytes of each product, or false where the build fails. */
async function outcomeOf(app, args) {
  const [{ ok, products }] = (await app.json(args)).targets;
  return ok && products.map(({ path }) => fs.readFileSync(path).toString("base64"));
}

/** Checks through the real command that incremental equals clean. Every build meets the last one's nothing-changed record. */
export async function checkRealSequences(target, { seed, numRuns, rounds }) {
  const args = `-t ${target}`;
  const round = fc.array(change, { minLength: 1, maxLength: 3 });
  let programs = 0;
  const property = fc.asyncProperty(fc.array(round, { minLength: rounds, maxLength: rounds }), async (sequence) => {
    const [app, history] = [project(FILES), [FILES]];
    await outcomeOf(app, args);
    for (const changes of sequence) {
      for (const one of changes) await apply(one, app, history, args);
      const clean = await outcomeOf(project(history.at(-1)), args);
      expect(await outcomeOf(app, args)).toEqual(clean);
      if (!clean) continue;
      programs++;
      // Another command line each time, so that the engine answers and not the record.
      expect((await app.json(`${args} -j ${programs}`)).targets[0].actions).toMatchObject({ ran: 0, cached: 0 });
      expect(await outcomeOf(app, args)).toEqual(clean);
    }
  });
  await fc.assert(property, { seed, numRuns, unbiased: true, endOnFailure: true });
  expect(programs).toBeGreaterThan((numRuns * rounds) / 3);
}
