import { existsSync, lstatSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { backendOf } from "../../backend/registry.ts";
import type { Project } from "../../project/model.ts";
import { LOCK_FILE } from "../../store/lock-file.ts";
import type { Context } from "../../system/context.ts";
import { usageError } from "../../system/errors.ts";
import { readTextIfPresent, withForwardSlashes, writeAtomically } from "../../system/files.ts";
import { runSync } from "../../system/spawn.ts";
import { chooseSource, type SourceOptions, TARBALL } from "./install-source.ts";
import { ciMatrix, type MatrixOptions } from "./matrix.ts";
import type { MatrixEntry } from "./matrix-format.ts";
import { packOwnCopy } from "./tarball.ts";
import { formatWorkflow, WORKFLOW_FILES } from "./workflow.ts";

export interface CiInitOptions extends MatrixOptions, SourceOptions {
  force?: boolean | undefined;
}

export interface InitResult {
  file: string;
  /** False where the file, and the tarball if there is one, had this content already. */
  written: boolean;
  jobs: MatrixEntry[];
  /** What npm installs Crossway from. */
  install: string;
  /** The copy of Crossway that was put in the repository. */
  tarball: string | undefined;
}

/** A service looks for its file at the top of the repository, and the project may lie deeper. */
function repositoryOf(root: string): string {
  for (let folder = root; ; folder = dirname(folder)) {
    if (existsSync(join(folder, ".git"))) return folder;
    if (dirname(folder) === folder) return root;
  }
}

function matrixOptionsOf({ targets = ["all"], configs = [], hosts = [], buildOnly }: MatrixOptions): string[] {
  const lists = Object.entries({ target: targets, config: configs, host: hosts });
  const words = lists.flatMap(([option, values]) =>
    values.map((value) => `--${option}=${value.replace(/\p{Cc}/gu, " ")}`),
  );
  return buildOnly ? [...words, "--build-only"] : words;
}

function adviceFor(project: Project, jobs: readonly MatrixEntry[], options: CiInitOptions): string[] {
  const buildOnlyTargets = [...new Set(jobs.filter(({ runner }) => runner === null).map(({ target }) => target))];
  const mayTest = !options.buildOnly;
  const backend = backendOf(project);
  const hasNoTests = backend.isDeclarative && project.tests.length === 0;
  return [
    !existsSync(join(project.root, LOCK_FILE)) &&
      `there is no ${LOCK_FILE}, so toolchains may change. Commit one from \`build package lock\`, and the jobs will use it`,
    mayTest && hasNoTests && "the project has no tests, so the jobs only build",
    mayTest &&
      !backend.isDeclarative &&
      `the jobs run the ${backend.name} project's tests. If it has none, use --build-only`,
    mayTest &&
      !hasNoTests &&
      buildOnlyTargets.length > 0 &&
      `no machine can run ${buildOnlyTargets.join(", ")}, so those jobs only build`,
  ].filter((note) => typeof note === "string");
}

function checkFree(file: string, { force }: CiInitOptions): void {
  if (force || !lstatSync(file, { throwIfNoEntry: false })) return;
  throw usageError(`${file} exists already`, { hint: "Use --force to replace it." });
}

/** Tells whether the file changed. */
function writeTarball(file: string, options: CiInitOptions): boolean {
  const packed = packOwnCopy();
  if (existsSync(file) && readFileSync(file).equals(packed)) return false;
  checkFree(file, options);
  writeAtomically(file, packed);
  return true;
}

/** Many repositories ignore `*.tgz`. */
function isIgnored(repository: string, { env }: Context): boolean {
  return runSync(["git", "check-ignore", "--quiet", TARBALL], { cwd: repository, env }).ok;
}

/** Writes the service's workflow for the project. Fetches nothing. */
export function initCi(options: CiInitOptions, context: Context): InitResult {
  const source = chooseSource(options);
  const { project, entries } = ciMatrix(options, context);
  const repository = repositoryOf(project.root);
  const file = join(repository, WORKFLOW_FILES[options.service]);
  const below = withForwardSlashes(relative(repository, project.root));
  const text = formatWorkflow(options.service, {
    spec: source.spec,
    projectDir: below ? `./${below}` : ".",
    matrixOptions: matrixOptionsOf(options),
    entries,
  });
  const written = readTextIfPresent(file) !== text;
  if (written) checkFree(file, options);
  const tarball = source.isVendored ? join(repository, TARBALL) : undefined;
  const hasPacked = tarball !== undefined && writeTarball(tarball, options);
  if (written) writeAtomically(file, text);
  for (const message of [...(source.note ? [source.note] : []), ...adviceFor(project, entries, options)]) {
    context.emit({ type: "notice", level: "note", message });
  }
  if (tarball && isIgnored(repository, context)) {
    const message = `git ignores ${TARBALL}, and the jobs fail without it. Run: git add --force ${TARBALL}`;
    context.emit({ type: "notice", level: "warning", message });
  }
  return { file, written: written || hasPacked, jobs: entries, install: source.spec, tarball };
}
