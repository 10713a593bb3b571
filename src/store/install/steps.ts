import * as fs from "node:fs";
import { basename, delimiter, dirname, join, relative, resolve } from "node:path";
import { coverMatcher } from "../../project/files/globs.ts";
import { ambientEnv, type Context } from "../../system/context.ts";
import { BuildError } from "../../system/errors.ts";
import { isInside, isRealFolder, removeTree, walk } from "../../system/files.ts";
import { allFinished } from "../../system/pool.ts";
import { runProcess, transcriptOf } from "../../system/process.ts";
import { lastLines } from "../../system/tool.ts";
import type { CompileStep, RecipeStep } from "../recipe-schema.ts";
import { pathParts, resolveInside } from "../unpack/confined-paths.ts";
import { makeLink, mayHavePlaceholders } from "../unpack/links.ts";
import { settleLinks } from "../unpack/settle-links.ts";
import { headerMapOf } from "./header-map.ts";
import type { ReportProgress } from "./sources.ts";

/** A package while it is being made. */
export interface StagingArea {
  name: string;
  root: string;
  /** For sources and objects. Thrown away afterwards. */
  work: string;
  context: Context;
  report: ReportProgress;
}

/** Clears the way for a new file, so that nothing is written through a link. */
function clearPath(path: string): string {
  fs.mkdirSync(dirname(path), { recursive: true });
  removeTree(path);
  return path;
}

function moveInto(to: string, from: string): void {
  if (!isRealFolder(to) || !isRealFolder(from)) {
    fs.renameSync(from, clearPath(to));
    return;
  }
  for (const name of fs.readdirSync(from)) moveInto(join(to, name), join(from, name));
  fs.rmdirSync(from);
}

function overwrite(path: string, at: number | string, bytes: string): void {
  const content = fs.readFileSync(path);
  const offset = typeof at === "number" ? at : content.indexOf(at, 0, "latin1");
  if (typeof at === "string" && (offset < 0 || content.includes(at, offset + 1, "latin1"))) return;
  content.write(bytes, offset, "latin1");
  fs.writeFileSync(path, content);
}

/** Where a recipe's path lies. The system follows real links by itself, but not placeholders. */
function placeOf(path: string, root: string): string {
  const [given, area] = [resolve(root, path), dirname(root)];
  if (!mayHavePlaceholders() || !isInside(area, dirname(given))) return given;
  return join(resolveInside(area, area, pathParts(relative(area, dirname(given))), path), basename(given));
}

export function makeLinks(links: Readonly<Record<string, string>>, root: string): void {
  for (const [name, target] of Object.entries(links)) makeLink(target, clearPath(placeOf(name, root)));
}

async function run(
  argv: string[],
  cwd: string,
  env: Record<string, string>,
  { name, context }: StagingArea,
): Promise<void> {
  fs.mkdirSync(cwd, { recursive: true });
  const ambient = ambientEnv(context.env);
  const PATH = [env.PATH, ambient.PATH ?? "/usr/bin:/bin"].filter(Boolean).join(delimiter);
  const job = { argv, cwd, env: { ...ambient, LC_ALL: "C", ...env, PATH }, signal: context.signal };
  const result = await context.pool.run(() => runProcess(job));
  if (result.code === 0) return;
  throw new BuildError(`${name} could not be built`, {
    output: lastLines(transcriptOf(result)),
    hint: "Nothing was installed. If the machine was short of memory or disk, free some and run the command again.",
  });
}

async function compile(step: CompileStep, staging: StagingArea): Promise<void> {
  const [isSource, isExcluded] = [coverMatcher(step.sources), coverMatcher(step.exclude)];
  const sources = [...walk(step.from)].map(([path]) => path).filter((path) => isSource(path) && !isExcluded(path));
  if (sources.length === 0)
    throw new BuildError(`${staging.name} has no sources that match ${step.sources.join(", ")}`);
  const folder = fs.mkdtempSync(join(staging.work, "objects-"));
  const phase = `compiling ${dirname(sources[0] ?? "").split("/")[0]}`;
  let done = 0;
  const objects = await allFinished(
    sources.map(async (source) => {
      const object = join(folder, `${source.replaceAll("/", "-")}.o`);
      await run([...step.command, ...step.flags, "-c", source, "-o", object], step.from, {}, staging);
      staging.report({ phase, unit: "files", done: ++done, total: sources.length });
      return object;
    }),
  );
  const archive = resolve(staging.root, step.archive);
  fs.mkdirSync(dirname(archive), { recursive: true });
  // By their names alone, since hundreds of whole paths are too long for a command on Windows.
  await run([step.archiver, "qcsD", archive, ...objects.map((object) => basename(object))], folder, {}, staging);
}

async function performStep(step: RecipeStep, staging: StagingArea): Promise<void> {
  const at = (path: string): string => placeOf(path, staging.root);
  const each = (map: Record<string, string>, make: (made: string, from: string) => void): void => {
    for (const [made, from] of Object.entries(map)) make(at(made), from);
  };
  if ("link" in step) makeLinks(step.link, staging.root);
  else if ("move" in step) each(step.move, (made, from) => moveInto(made, at(from)));
  else if ("copy" in step)
    each(step.copy, (made, from) => fs.cpSync(at(from), made, { recursive: true, dereference: true }));
  else if ("write" in step) each(step.write, (made, text) => fs.writeFileSync(clearPath(made), text));
  else if ("script" in step)
    each(step.script, (made, text) => fs.writeFileSync(clearPath(made), text, { mode: 0o755 }));
  else if ("headerMap" in step)
    each(step.headerMap, (made, from) => fs.writeFileSync(clearPath(made), headerMapOf(at(from))));
  else if ("remove" in step) for (const path of step.remove) removeTree(at(path));
  else if ("overwrite" in step) overwrite(at(step.overwrite.file), step.overwrite.at, step.overwrite.bytes);
  else if ("compile" in step) await compile(step.compile, staging);
  else {
    staging.report({ phase: step.run.phase });
    await run(step.run.command, at(step.run.cwd), step.run.env, staging);
  }
}

/** Leaves no placeholder of a link. Those to folders come last, so that they hold what every step has added. */
export async function performSteps(steps: readonly RecipeStep[], staging: StagingArea): Promise<void> {
  const area = dirname(staging.root);
  for (const step of steps) {
    const readsThroughLinks = ["copy", "headerMap", "compile", "run"].some((kind) => kind in step);
    // What it writes must land in the real folder, and not in the copy that stands for a link meanwhile.
    const placed = (map: Record<string, string>): Record<string, string> =>
      Object.fromEntries(Object.entries(map).map(([made, from]) => [placeOf(made, staging.root), from]));
    const exact =
      "copy" in step ? { copy: placed(step.copy) } : "headerMap" in step ? { headerMap: placed(step.headerMap) } : step;
    const unsettle = readsThroughLinks ? settleLinks(area) : undefined;
    await performStep(exact, staging);
    unsettle?.();
  }
  settleLinks(area);
}
