import { join } from "node:path";
import { bundle, installWhatIsMissing, root, run } from "../../ci/setup.mjs";

/** Bundles the command and then a script, and runs that. Node 20 cannot run TypeScript, which it borrows from src/. */
export async function runScript(entry, name) {
  installWhatIsMissing();
  bundle();
  const { build } = await import("esbuild");
  const outfile = join(root, "_build", `${name}.mjs`);
  await build({
    entryPoints: [join(root, entry)],
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    packages: "external",
  });
  run([process.execPath, outfile, ...process.argv.slice(2)]);
}
