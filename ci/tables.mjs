// Rewrites the generated tables of targets.md and toolchains.md in docs/reference/. Run it after changing a profile.
import { readFileSync, writeFileSync } from "node:fs";
import { exportsOf } from "./exports-of.mjs";

const { PAGES, withTables } = await exportsOf("ci/tables-text.ts");
for (const page of PAGES) {
  const file = new URL(`../${page}`, import.meta.url);
  writeFileSync(file, withTables(readFileSync(file, "utf8")));
}
