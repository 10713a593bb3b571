// What `npm start`, `npm test` and packing share: a clone needs no step before them.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = dirname(dirname(fileURLToPath(import.meta.url)));

/** Runs a command in the checkout, and ends this script if it fails. */
export function run([program, ...args], options = {}) {
  const { status, error } = spawnSync(program, args, { cwd: root, stdio: "inherit", ...options });
  if (error) console.error(`${program} could not start: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

export function installWhatIsMissing() {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const names = Object.keys({ ...dependencies, ...devDependencies });
  if (names.every((name) => existsSync(join(root, "node_modules", name, "package.json")))) return;
  const npm = process.env.npm_execpath?.endsWith("npm-cli.js") ? [process.execPath, process.env.npm_execpath] : ["npm"];
  // An outer `npm install --global` or `npm pack --dry-run` passes its settings down.
  const local = ["--global=false", "--location=project", `--prefix=${root}`, "--dry-run=false"];
  run([...npm, "ci", ...local, "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"], { stdio: [0, 2, 2] });
}

export function bundle() {
  run([process.execPath, join(root, "ci", "bundle.mjs")]);
}
