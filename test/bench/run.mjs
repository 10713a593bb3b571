// Usage: npm run bench -- [--rounds N] [--chart FILE] [CASE...]
import { join } from "node:path";
import { bundle, installWhatIsMissing, root, run } from "../../ci/setup.mjs";

installWhatIsMissing();
bundle();
// Node 20 cannot run TypeScript, and the benchmark borrows the store and the toolchains from src/.
const { build } = await import("esbuild");
const outfile = join(root, "_build", "bench.mjs");
await build({
  entryPoints: [join(root, "test/bench/main.ts")],
  outfile,
  bundle: true,
  platform: "node",
  format: "esm",
  packages: "external",
});
run([process.execPath, outfile, ...process.argv.slice(2)]);
