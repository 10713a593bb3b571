import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import { checkout, example, start } from "./cli.ts";
import { scratch } from "./scratch.ts";

const NOBODY = 65534;
const isRoot = process.getuid() === 0;

export async function succeed(argv, options) {
  const { status, stdout, stderr } = await start(argv, options).done;
  expect(status, `${argv.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** A repository of the working tree as it stands, with nothing installed or bundled. */
export function freshRepository() {
  const folder = scratch();
  const listed = execFileSync("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    cwd: checkout,
    encoding: "utf8",
  });
  for (const name of listed.split("\0").filter((one) => one && fs.existsSync(join(checkout, one)))) {
    fs.cpSync(join(checkout, name), join(folder, name));
  }
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@example.invalid", ...args], { cwd: folder });
  git("init", "-q");
  git("add", ".");
  git("commit", "-qm", "Snapshot");
  return folder;
}

/** A user with no privileges, a home of their own, and a PATH that holds little but Node.js and the installed command. */
export function newUser(prefix) {
  const app = example("hello");
  const home = dirname(app.root);
  fs.chmodSync(prefix, 0o755);
  fs.copyFileSync(process.execPath, join(prefix, "bin", "node"));
  if (isRoot) execFileSync("chown", ["-R", `${NOBODY}:${NOBODY}`, home]);
  const asUser = isRoot ? ["setpriv", `--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups"] : [];
  const bare = [...asUser, "env", "-i", `HOME=${home}`, `PATH=${join(prefix, "bin")}:/usr/bin:/bin`];
  return { home, run: (line) => succeed([...bare, ...line.split(" ")], { cwd: app.root }) };
}

export const npmInstall = (prefix, what) =>
  succeed(["npm", "install", "--global", "--prefix", prefix, "--no-audit", "--no-fund", what], { cwd: prefix });
