import { spawnSync } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { assetPath } from "../../../src/system/assets.ts";
import { scratch } from "../../support/scratch.ts";

const [PROCESS, WITNESS, CACHE, ENV] = [/Start processes/, /through the witness/, /cache-folders/, /noProcessEnv/];

/** A folder of src/, a line of code in it, and the complaint that it must get, if any. */
const CASES: [string, string, RegExp?][] = [
  ["cli", 'export { spawn } from "node:child_process";', PROCESS],
  ["system", 'import * as it from "child_process";', PROCESS],
  ["store", 'const it = await import("execa");', PROCESS],
  ["runner", 'import { join } from "node:path"; const it = join(context.cache, "new-v1", "x");', CACHE],
  ["plan", 'import { readFileSync as it } from "node:fs";', WITNESS],
  ["project", 'import * as it from "node:fs";', WITNESS],
  ["target", 'const it = await import("node:fs/promises");', WITNESS],
  ["deps", 'import { statIfPresent as it } from "../system/stamp.ts";', WITNESS],
  ["backend/native", 'import { namesIn as it } from "../../system/files.ts";', WITNESS],
  ["toolchain", 'import { env as it } from "node:process";', WITNESS],
  ["resolve", "const it = process.env.CC;", ENV],
  ["plan", 'import { type Stats, writeFileSync } from "node:fs"; const it = writeFileSync as Stats;'],
  ["plan", '// biome-ignore lint/plugin/witness: a reason.\nimport { readFileSync as it } from "node:fs";'],
  ["ship", 'import { readFileSync as it } from "node:fs";'],
];

test("the linter keeps processes, cache folders and unwitnessed reads where they belong", () => {
  const pathOf = (at: number): string => `src/${CASES[at]?.[0]}/case${at}.ts`;
  const root = scratch(Object.fromEntries(CASES.map(([, code], at) => [pathOf(at), `${code}\nexport default it;\n`])));
  for (const path of [".biome.json", "ci/lint"]) cpSync(assetPath(path), join(root, path), { recursive: true });
  const args = [
    assetPath("node_modules/@biomejs/biome/bin/biome"),
    "lint",
    "--vcs-enabled=false",
    "--reporter=github",
    "src",
  ];
  const lines = spawnSync(process.execPath, args, { cwd: root, encoding: "utf8" }).stdout.split("\n");
  for (const [at, [, code, complaint]] of CASES.entries()) {
    expect.soft(lines.filter((line) => line.includes(pathOf(at))).join("\n"), code).toMatch(complaint ?? /^$/);
  }
});
