import { chmodSync, mkdirSync, symlinkSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { isCurrent } from "../../../src/cli/replay.ts";
import { Store } from "../../../src/store/store.ts";
import { createContext } from "../../../src/system/context.ts";
import { findWitnessed } from "../../../src/system/witness.ts";
import { resolveTargets } from "../../../src/target/resolve.ts";
import { prepareToolchain } from "../../../src/toolchain/prepare.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";

/** The entry point must find the command up to date before `change`, and out of date after it. */
async function expectNoticed({ witness }, change: () => void): Promise<void> {
  const replay = { expires: Number.POSITIVE_INFINITY, snapshot: { ...(await witness.takeSnapshot()), env: {} } };
  expect(await isCurrent(replay)).toBe(true);
  change();
  expect(await isCurrent(replay)).toBe(false);
}

/** The PATH is first/ and then second/, which has the program `tool`. */
function withTool(files = {}) {
  const root = scratch({ "second/tool": "", ...files });
  chmodSync(join(root, "second/tool"), 0o755);
  return { root, context: createContext({ env: { PATH: `${root}/first:${root}/second` } }) };
}

test("a runner that appears earlier on the PATH is noticed", async () => {
  const { root, context } = withTool();
  resolveTargets(undefined, { targets: ["linux-musl-arm64"], runnerPath: "tool" }, context);
  await expectNoticed(context, () => writeFiles(root, { "first/tool": "" }));
});

test("a program that becomes executable earlier on the PATH is noticed", async () => {
  const { root, context } = withTool({ "first/tool": "" });
  expect(findWitnessed("tool", context)).toBe(join(root, "second/tool"));
  await expectNoticed(context, () => chmodSync(join(root, "first/tool"), 0o755));
});

test("a link that is pointed elsewhere is noticed", async () => {
  const { root, context } = withTool({ "first/tool": "" });
  const link = join(root, "link");
  symlinkSync("first", link);
  expect(context.witness.realPath(link)).toBe(join(root, "first"));
  await expectNoticed(context, () => {
    unlinkSync(link);
    symlinkSync("second", link);
  });
});

test("a new library folder behind a link in the user's sysroot is noticed", async () => {
  const root = scratch({ "sysroot/usr/include/stdio.h": "", "libraries/libc.a": "" });
  symlinkSync("../libraries", join(root, "sysroot/lib"));
  const context = createContext({ env: { CROSSWAY_CACHE_DIR: join(root, "cache") } });
  const target = { sysroot: join(root, "sysroot"), otherToolchains: [] };
  const route = { packages: {}, features: {}, libraryFolders: [], linkDepfile: true };
  await prepareToolchain({ target, route, identity: "" }, [], root, new Store(context));
  await expectNoticed(context, () => mkdirSync(join(root, "libraries/aarch64-linux-gnu")));
});
