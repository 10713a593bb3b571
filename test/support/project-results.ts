import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** Every file of a project outside `_build`, with its content's hash. */
export function snapshot(root) {
  return readdirSync(root, { recursive: true, withFileTypes: true })
    .map((entry) => ({ entry, path: join(entry.parentPath, entry.name).slice(root.length + 1) }))
    .filter(({ path }) => !path.startsWith("_build"))
    .map(({ entry, path }) =>
      entry.isFile()
        ? `${path} ${createHash("sha1")
            .update(readFileSync(join(root, path)))
            .digest("hex")}`
        : path,
    )
    .sort();
}

/** `{target: {test: status}}` of what `test --json` printed. */
export function statuses({ targets }) {
  const byName = (tests) => Object.fromEntries(tests.map(({ name, status }) => [name, status]));
  return Object.fromEntries(targets.map(({ name, tests, error }) => [name, error?.message ?? byName(tests)]));
}

/** What `statuses` gives where all these tests pass on all these targets. */
export function allPassed(targets, tests) {
  const passed = Object.fromEntries(tests.map((name) => [name, "passed"]));
  return Object.fromEntries(targets.map((name) => [name, passed]));
}

/** A `build.yaml` whose default target, `stranded`, has no runner. */
export const WITHOUT_RUNNER = `
  defaultTarget: stranded
  profiles:
    stranded:
      {os: linux, arch: arm64, abi: glibc, format: elf, machine: 183, triple: aarch64-linux-gnu, glibc: "2.36",
       glibcVersions: ["2.36"],
       vars: {glibcSysroot: sysroot-glibc, multiarch: aarch64-linux-gnu},
       toolchains: [{driver: llvm-glibc}]}`;
