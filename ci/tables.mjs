// Rewrites the generated tables of targets.md and toolchains.md in docs/reference/. Run it after changing a profile.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { compileFunction } from "node:vm";
import { build } from "esbuild";

// Node 20 cannot import TypeScript, so the module is bundled in memory. It finds the profiles from its own address.
const { outputFiles } = await build({
  entryPoints: [fileURLToPath(new URL("tables-text.ts", import.meta.url))],
  bundle: true,
  platform: "node",
  format: "cjs",
  define: { "import.meta.url": JSON.stringify(import.meta.url) },
  write: false,
});
const module = {};
compileFunction(outputFiles[0].text, ["module", "require"])(module, createRequire(import.meta.url));

for (const page of module.exports.PAGES) {
  const file = new URL(`../${page}`, import.meta.url);
  writeFileSync(file, module.exports.withTables(readFileSync(file, "utf8")));
}
