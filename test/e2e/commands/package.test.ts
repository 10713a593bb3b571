import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { printing, project } from "../../support/cli.ts";
import { serveDebianRepository } from "../../support/debian-repository.ts";
import { scratch } from "../../support/scratch.ts";

const NAME = "compiler-rt-wasi";
const FILE = "usr/lib/llvm-22/lib/clang/22/builtins.a";
const version = (number) => [
  { name: "libclang-rt-22-dev-wasm32", release: "trixie", version: `${number}`, files: { [FILE]: `v${number}` } },
];

/** An empty cache, and a signed repository on loopback that offers one small package. */
async function emptyStore() {
  const repository = await serveDebianRepository(version(1));
  const cache = join(scratch(), "my cache");
  const user = project({}, { env: { ...repository.env, CROSSWAY_CACHE_DIR: cache, CROSSWAY_RETRY_MS: "1" } });
  const info = async () => (await user.json(`package info ${NAME}`)).packages[0];
  const debs = () => repository.server.requests.filter(({ path }) => path.endsWith(".deb"));
  return { repository, cache, user, info, debs };
}

test("a package is installed, described, verified, repaired and removed", async () => {
  const { user, info } = await emptyStore();
  expect(await info()).toMatchObject({ installed: false });
  expect((await user.build(`package verify ${NAME}`)).status).toBe(1);
  expect((await user.ok(`package install ${NAME}`)).stderr).toMatch(
    /compiler-rt-wasi: downloading .*B[\s\S]*installed/,
  );
  const { path, files } = await info();
  expect(files).toMatchObject([{ name: "libclang-rt-22-dev-wasm32", version: "1" }]);
  expect(await user.output("package list")).toMatch(/compiler-rt-wasi +installed/);
  expect(await user.output("package status")).toContain("1 package installed");
  await user.ok("package verify");

  fs.writeFileSync(join(path, FILE), "v9");
  const damaged = await user.build("package verify");
  expect([damaged.status, damaged.stdout]).toEqual([1, expect.stringContaining(`${FILE} was changed`)]);
  expect(await user.output("package repair")).toContain("repaired");
  expect(fs.readFileSync(join(path, FILE), "utf8")).toBe("v1");

  await user.ok(`package remove ${NAME}`);
  expect(fs.existsSync(path)).toBe(false);
  expect((await user.build("package install lvm")).stderr).toContain('Did you mean "llvm"?');
});

test("prune takes downloads and unused packages, and --offline names what is missing", async () => {
  const { user, cache, info } = await emptyStore();
  await user.ok(`package install ${NAME}`);
  await user.ok("package prune");
  expect([fs.readdirSync(join(cache, "downloads-v1")), (await info()).installed]).toEqual([[], true]);
  expect((await user.json("package prune --days 0")).removed).toEqual([NAME]);
  const { status, stderr } = await user.build(`package install ${NAME} --offline`);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/compiler-rt-wasi.*offline/s)]);
});

// Guards against https://github.com/ziglang/zig/issues/13160
test("four commands that want one package download it once, though one is killed", async () => {
  const { repository, user, debs } = await emptyStore();
  repository.server.hook = ({ path, count }) => path.endsWith(".deb") && count === 1 && { stallAfter: 100 };
  const first = user.launch(`package install ${NAME}`);
  await expect.poll(debs, { timeout: 60_000 }).toHaveLength(1);
  const others = [1, 2, 3].map(() => user.ok(`package install ${NAME}`));
  first.child.kill("SIGKILL");
  await Promise.all(others);
  expect(debs()).toHaveLength(2);
  await user.ok("package verify");
});

test.each([
  ["a wrong hash", ({ path }) => path.endsWith(".deb") && { body: "not the package" }, /size|hash|SHA-256|bytes/],
  ["a transfer that is always cut", ({ path }) => path.endsWith(".deb") && { cutAfter: 0 }, /download/i],
  ["a bad signature", ({ path }) => path.endsWith("InRelease") && { body: "Codename: trixie\n" }, /sign/],
])("%s is a clear error and leaves no package", async (_, hook, cause) => {
  const { repository, user, cache } = await emptyStore();
  repository.server.hook = hook;
  const { status, stderr } = await user.build(`package install ${NAME}`);
  expect([status, stderr]).toEqual([1, expect.stringMatching(cause)]);
  expect(fs.existsSync(join(cache, "store-v1"))).toBe(false);
  repository.server.hook = undefined;
  await user.ok(`package install ${NAME}`);
});

test("a member that escapes its folder is refused and leaves no package", async () => {
  const { repository, user, cache } = await emptyStore();
  await repository.publish([
    { ...version(1)[0], files: { [FILE]: "x", [`${dirname(FILE)}/out`]: { link: "../".repeat(12) } } },
  ]);
  const { status, stderr } = await user.build(`package install ${NAME}`);
  expect([status, stderr]).toEqual([1, expect.stringContaining("outside")]);
  expect(fs.readdirSync(join(cache, "store-v1", NAME))).toEqual([]);
});

test("an index that a point release made stale refreshes itself", async () => {
  const { repository, user, info, debs } = await emptyStore();
  await user.ok(`package install ${NAME}`);
  await user.ok(`package remove ${NAME}`);
  await user.ok("package prune");
  await repository.publish(version(2));
  await user.ok(`package install ${NAME}`);
  expect(fs.readFileSync(join((await info()).path, FILE), "utf8")).toBe("v2");
  expect(debs().map(({ path }) => /_(\d)_/.exec(path)[1])).toEqual(["1", "1", "2"]);
});

test("--import-directory adopts a copy, and refuses one that is wrong or cannot start", async () => {
  const { user, debs } = await emptyStore();
  const install = (name, files) => user.build(["package", "install", name, "--import-directory", scratch(files)]);
  expect(await install(NAME, { other: "" })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("does not look like"),
  });
  expect((await install(NAME, { [FILE]: "mine" })).status).toBe(0);
  expect((await user.json(`package install ${NAME}`)).packages[0].importedFrom).toBeDefined();
  expect(debs()).toEqual([]);

  const needy = project({
    "build.yaml": "products: {gone: {kind: shared, sources: g.c}, clang: {sources: m.c, uses: gone}}",
    "g.c": "int g;",
    "m.c": "extern int g;\nint main(void) { return g; }",
  });
  await needy.ok("");
  fs.rmSync(needy.path("_build/host/debug/lib"), { recursive: true });
  const refused = await user.build([
    "package",
    "install",
    "llvm",
    "--import-directory",
    needy.path("_build/host/debug"),
  ]);
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining("needs libgone.so") });
  expect((await user.json("package info llvm")).packages[0].installed).toBe(false);
});

test("a moved cache repairs itself, and compile fetches no runner and no C++ runtime", async () => {
  const app = project({ "main.c": printing("moved") });
  const { packages } = await app.json("package install llvm sysroot-musl-arm64 compiler-rt-linux-arm64 qemu");
  const cache = join(scratch(), "moved cache");
  for (const { name, path } of packages.filter((one) => one.name !== "qemu")) {
    fs.mkdirSync(join(cache, "store-v1", name), { recursive: true });
    execFileSync("cp", ["-a", dirname(path), join(cache, "store-v1", name)]);
  }
  const env = { CROSSWAY_CACHE_DIR: cache };
  const { targets } = await app.json("-t linux-musl-arm64 --offline", { env });
  const qemu = join(packages.find(({ name }) => name === "qemu").path, "usr/bin/qemu-aarch64");
  expect(execFileSync(qemu, [targets[0].products[0].path], { encoding: "utf8" })).toBe("moved\n");
  await app.ok("package verify llvm", { env });

  app.write({ "tests/t.c": printing("x") });
  const unrun = await app.json("test -t linux-musl-arm64 --offline", { env });
  expect(unrun).toMatchObject({
    ok: false,
    targets: [{ error: { message: expect.stringContaining("qemu") }, tests: [{ status: "skipped" }] }],
  });
});
