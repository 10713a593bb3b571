import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { compileFunction } from "node:vm";
import { build } from "esbuild";

/** Node 20 cannot import TypeScript, so the module is bundled in memory. `path` starts from the checkout's root. */
export async function exportsOf(path) {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL(`../${path}`, import.meta.url))],
    bundle: true,
    write: false,
    platform: "node",
    // The module finds the profiles from its own address.
    define: { "import.meta.url": JSON.stringify(import.meta.url) },
  });
  const module = {};
  compileFunction(outputFiles[0].text, ["module", "require"])(module, createRequire(import.meta.url));
  return module.exports;
}
