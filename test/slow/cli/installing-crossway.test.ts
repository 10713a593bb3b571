import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { checkout, example, start } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

const NOBODY = 65534;
const isRoot = process.getuid() === 0;

async function succeed(argv, options) {
  const { status, stdout, stderr } = await start(argv, options).done;
  expect(status, `${argv.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** A repository of the working tree as it stands, with nothing installed or bundled. */
function freshRepository() {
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
function newUser(prefix) {
  const app = example("hello");
  const home = dirname(app.root);
  fs.chmodSync(prefix, 0o755);
  fs.copyFileSync(process.execPath, join(prefix, "bin", "node"));
  if (isRoot) execFileSync("chown", ["-R", `${NOBODY}:${NOBODY}`, home]);
  const asUser = isRoot ? ["setpriv", `--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups"] : [];
  const bare = [...asUser, "env", "-i", `HOME=${home}`, `PATH=${join(prefix, "bin")}:/usr/bin:/bin`];
  return { home, run: (line) => succeed([...bare, ...line.split(" ")], { cwd: app.root }) };
}

const npmInstall = (prefix, what) =>
  succeed(["npm", "install", "--global", "--prefix", prefix, "--no-audit", "--no-fund", what], { cwd: prefix });

test("installed from a tarball, it cross-compiles and runs a project from an empty cache for a user with no root", async () => {
  const [repository, prefix] = [freshRepository(), scratch()];
  const tarball = (await succeed(["npm", "pack", "--silent"], { cwd: repository })).trim().split("\n").at(-1);
  await npmInstall(prefix, join(repository, tarball));
  fs.rmSync(repository, { recursive: true });
  const { home, run } = newUser(prefix);

  await run("build compile --target windows-gnu-x86_64");
  expect(fs.readdirSync(join(home, ".cache/crossway/store-v1")).sort()).toEqual([
    "compiler-rt-windows",
    "llvm",
    "sysroot-mingw-x86_64",
  ]);
  expect(await run("build run --target linux-glibc-arm64 --runner qemu -- some args")).toBe(
    "Hello, some, from Linux on arm64\n",
  );
  const table = await run("crossway test --target linux-musl-arm64,windows-gnu-x86_64,wasm");
  expect(table.match(/ passed$/gm)).toHaveLength(3);
  expect(fs.readdirSync(home).sort()).toEqual([".cache", "hello"]);
});

test("installed from a git URL, it builds and runs for a user with no root", async () => {
  const [repository, prefix] = [freshRepository(), scratch()];
  await npmInstall(prefix, `git+file://${repository}`);
  fs.rmSync(repository, { recursive: true });
  const { run } = newUser(prefix);
  expect(await run("build run --target wasm -- git")).toBe("Hello, git, from WebAssembly\n");
});
