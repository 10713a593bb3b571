// Tries real projects as their users would: `build test -t TARGET`, with no file added and no option given.

import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { parse } from "yaml";
import { assetPath } from "../../src/system/assets.ts";
import { cacheFolder } from "../../src/system/host.ts";
import "../support/no-public-mirrors.ts";
import { unpackDebianSource } from "../support/unpack-debian-source.ts";
import { controlEnvironment, runControl } from "./control.ts";
import { runLogged } from "./logged.ts";
import { counts, formatResults } from "./table.ts";

const { values: options, positionals: filters } = parseArgs({
  allowPositionals: true,
  options: {
    target: { type: "string", default: "linux-glibc-arm64,linux-musl-x86_64,windows-gnu-x86_64" },
    again: { type: "string" },
    // Outside the checkout, whose git history a project would take for its own.
    work: { type: "string", default: `${cacheFolder(process.env)}-corpus` },
  },
});
const targets = options.target.split(",").filter((name) => name !== "none");
const work = resolve(options.work);

function refuse(message) {
  console.error(message);
  process.exit(2);
}

function chosenProjects() {
  const listed = parse(readFileSync(assetPath("test/corpus/projects.yaml"), "utf8"));
  const all = Object.entries(listed).map(([name, project]) => ({ name, ...project }));
  const matches = (project, word) => word === project.name || word === project.system;
  const unknown = filters.find((word) => !all.some((project) => matches(project, word)));
  if (unknown) refuse(`"${unknown}" is neither a project nor a build system of test/corpus/projects.yaml`);
  return all.filter((project) => filters.length === 0 || filters.some((word) => matches(project, word)));
}

/** The options that Crossway's messages name as a way out. */
const REMEDY = /(?<=[Uu]se |[Tt]ry )(?:--file [\w./-]*\w|--toolchain [\w-]+|-c Release|-DCMAKE_CROSSCOMPILING=OFF)/;

/** A run passes if it exits 0 and a test passed. One that fails stays failed, but its remedy is tried too. */
async function runCrossway(source, target, log, more = []) {
  const argv = [process.execPath, assetPath("dist/build.cjs"), "test", "--target", target, "--json", ...more];
  const { code, stdout, stderr, timedOut } = await runLogged(argv, { cwd: source, env: process.env, log });
  if (timedOut || !stdout.startsWith("{")) return { passed: false, cause: "it gave no result in time" };
  const summary = JSON.parse(stdout);
  const { tests = [], error = summary.error } = summary.targets?.[0] ?? {};
  const named = (status) => tests.filter((test) => test.status === status).map(({ name }) => name);
  const [passed, failed] = [named("passed"), named("failed")];
  if (code === 0 && passed.length > 0) return { passed: true, tests: passed.length };
  const cause = error?.message ?? `${failed.length} of ${tests.length} tests failed: ${failed.slice(0, 3).join(", ")}`;
  const [remedy] = (more.length === 0 && REMEDY.exec(stderr)) || [];
  const retried = remedy && (await runCrossway(source, target, log, remedy.split(" ")));
  return { passed: false, cause, remedy, remedyWorks: retried?.passed };
}

/** Runs what has no result yet, and saves each result as it comes, so that an interrupted run can go on. */
async function tryProject(project) {
  const folder = join(work, project.name);
  const file = join(folder, "results.json");
  const results = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};
  const isDue = (run) =>
    !results[run] || (options.again === "all" && run !== "control") || (options.again && !results[run].passed);
  const attempt = async (run, work) => {
    const [source, log] = [join(folder, run, project.name), join(folder, `${run}.log`)];
    for (const path of [source, log]) rmSync(path, { recursive: true, force: true });
    await unpackDebianSource(project.name, source);
    const startedAt = performance.now();
    results[run] = await work(source, log);
    results[run].seconds = Math.round((performance.now() - startedAt) / 1000);
    writeFileSync(file, JSON.stringify(results, null, 2));
    const { passed, cause, seconds } = results[run];
    console.error(`${project.name}, ${run}: ${passed ? "passed" : cause} (${seconds} s)`);
    if (passed) rmSync(join(folder, run), { recursive: true, force: true });
  };
  if (isDue("control")) {
    const env = await controlEnvironment(work);
    await attempt("control", (source, log) => runControl(project, source, env, log));
  }
  for (const target of targets) {
    if (counts(project, results, target) && isDue(target))
      await attempt(target, (source, log) => runCrossway(source, target, log));
  }
  return { project, results };
}

if (![undefined, "failed", "all"].includes(options.again)) refuse("--again takes failed or all");
mkdirSync(work, { recursive: true });
const rows = [];
for (const project of chosenProjects()) rows.push(await tryProject(project));
console.log(formatResults(rows, targets));
console.error(`The logs, and the folders of the runs that failed, are in ${work}`);
