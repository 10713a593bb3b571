import { dirname, join, relative, resolve } from "node:path";
import { prepareBuilds, recordFailure, runBuild, type TargetBuild } from "../../backend/build.ts";
import { clangCommands } from "../../backend/clangd/clang-commands.ts";
import type { CompileCommand } from "../../backend/compile-database.ts";
import { backendOf } from "../../backend/registry.ts";
import { absoluteFolder, type ResolvedBuild } from "../../resolve/resolved-build.ts";
import { type SessionOptions, withSession } from "../../resolve/session.ts";
import type { Context } from "../../system/context.ts";
import { BuildError, usageError } from "../../system/errors.ts";
import type { TargetResult } from "../../system/events.ts";
import { removeTree, temporaryName, writeAtomically } from "../../system/files.ts";
import { remembered } from "../../system/memo.ts";
import { allFinished } from "../../system/pool.ts";
import { type ProcessResult, transcriptOf } from "../../system/process.ts";
import { lastLines } from "../../system/tool.ts";
import { lenientFlags } from "../../toolchain/auxiliary-flags.ts";
import { type ClangTool, isAtOrAbove, withClangTool } from "./clang-tools.ts";
import { chooseFiles, ownFiles } from "./own-files.ts";

export interface LintFinding {
  path: string;
  line: number;
  column: number;
  severity: string;
  message: string;
  check: string;
  /** The source lines and notes that follow the message. */
  detail: string;
  targets: string[];
}

export interface LintResult {
  ok: boolean;
  targets: (Pick<TargetResult, "name" | "error"> & { files: number })[];
  findings: LintFinding[];
}

/** For files that no `.clang-tidy` governs: likely bugs, without the checks that flag ordinary code. */
const DEFAULT_CHECKS = [
  "clang-analyzer-*",
  "bugprone-*",
  "-clang-analyzer-security.insecureAPI.DeprecatedOrUnsafeBufferHandling",
  "-clang-analyzer-optin.*",
  "-bugprone-easily-swappable-parameters",
  "-bugprone-exception-escape",
  "-bugprone-reserved-identifier",
];

const DIAGNOSTIC_LINE = /^(?:(\S.*?):(\d+):(\d+): )?(warning|error): (.*) \[([^\]\s]+)\]$/gm;

function findingsIn(output: string, { directory, file }: CompileCommand): Omit<LintFinding, "targets">[] {
  const headlines = [...output.matchAll(DIAGNOSTIC_LINE)];
  return headlines.map(({ 0: whole, 1: path = file, 2: line = 1, 3: column = 1, index, ...rest }, at) => ({
    ...{ path: resolve(directory, path), line: Number(line), column: Number(column) },
    ...{ severity: rest[4] ?? "", message: rest[5] ?? "", check: rest[6]?.split(",")[0] ?? "" },
    detail: output.slice(index + whole.length + 1, headlines[at + 1]?.index),
  }));
}

/** Runs clang-tidy on one file, and retries without any flags that clang does not recognise. */
async function runClangTidy(tool: ClangTool, entry: CompileCommand, folder: string): Promise<ProcessResult> {
  const scratch = temporaryName(join(folder, "lint"));
  const extra = lenientFlags(tool.resources);
  writeAtomically(
    join(scratch, "compile_commands.json"),
    JSON.stringify([{ ...entry, arguments: entry.arguments.toSpliced(-2, 0, ...extra) }]),
  );
  const checks = isAtOrAbove(dirname(entry.file), [".clang-tidy"]) ? [] : [`--checks=${DEFAULT_CHECKS.join(",")}`];
  const result = await tool
    .run(["-p", scratch, "--quiet", "--use-color=false", ...checks, entry.file])
    .finally(() => removeTree(scratch));
  const unknown = [...result.stdout.matchAll(/^error: (?:unknown argument:?|unsupported option) '([^']+)'/gm)].map(
    ([, flag]) => flag,
  );
  const kept = entry.arguments.filter((word) => !unknown.includes(word));
  return kept.length < entry.arguments.length ? runClangTidy(tool, { ...entry, arguments: kept }, folder) : result;
}

/** What the targets of one command share. */
interface LintRun {
  tool: ClangTool;
  wanted: ReadonlySet<string>;
  /** Findings in headers count where those are the project's. */
  own: ReadonlySet<string>;
  findings: Map<string, LintFinding>;
}

/** Returns the number of files that it checked. */
async function lintFiles(build: ResolvedBuild, { tool, wanted, own, findings }: LintRun): Promise<number> {
  const { context, project } = build.session;
  const target = build.target.name;
  const entries = await clangCommands(build, wanted);
  const progress = { done: 0, total: entries.length };
  const lintFile = async (entry: CompileCommand): Promise<void> => {
    const about = { target, label: `lint ${relative(project.root, entry.file)}` };
    context.emit({ type: "action-started", ...about, ...progress });
    const startedAt = performance.now();
    const result = await runClangTidy(tool, entry, absoluteFolder(build));
    const found = findingsIn(result.stdout, entry);
    // It goes on with other checks after a `.clang-tidy` that it cannot read.
    if ((result.code !== 0 && found.length === 0) || /^Error parsing /m.test(result.stderr))
      throw new BuildError(`${about.label} failed`, { output: lastLines(transcriptOf(result)) });
    for (const one of found.filter(({ path, check }) => own.has(path) || check === "clang-diagnostic-error")) {
      const key = [one.path, one.line, one.column, one.check, one.message].join("\0");
      const { targets } = remembered(findings, key, () => ({ ...one, targets: [] }));
      if (!targets.includes(target)) targets.push(target);
    }
    progress.done++;
    const ended = { outcome: "ran", reason: "lint was asked for", argv: entry.arguments, output: "" } as const;
    context.emit({ type: "action-ended", ...about, ...progress, ...ended, durationMs: performance.now() - startedAt });
  };
  await allFinished(entries.map((entry) => context.pool.run(() => lintFile(entry))));
  return new Set(entries.map(({ file }) => file)).size;
}

/** Builds first, since sources may include what steps, dependencies and configuring make. */
async function lintTarget(build: TargetBuild, run: LintRun): Promise<LintResult["targets"][number]> {
  const { result } = await runBuild(build);
  const linting = result.ok && build.resolved ? lintFiles(build.resolved, run) : undefined;
  const files = await linting?.catch((error: unknown) => void recordFailure(result, error, build.session));
  return { name: result.name, files: files ?? 0, error: result.error };
}

/** Runs clang-tidy on the project's sources with each target's flags. A finding that several share is told once. */
export function lint(paths: readonly string[], options: SessionOptions, context: Context): Promise<LintResult> {
  return withSession(options, context, async (session) => {
    const backend = backendOf(session.project);
    if (!backend.hasCompileDatabase) {
      throw usageError(
        `${backend.name} does not produce a compilation database, so the flags of each file are not known`,
        {
          hint: 'Lint needs CMake, Meson or "products" in build.yaml.',
        },
      );
    }
    const wanted = chooseFiles(session.project, paths, options.projectDir);
    const builds = await prepareBuilds(session, { for: "products", names: [] });
    return withClangTool("clang-tidy", context, async (tool) => {
      const own = new Set([...wanted, ...ownFiles(session.project)]);
      const run: LintRun = { tool, wanted: new Set(wanted), own, findings: new Map() };
      const targets = await allFinished(builds.map((build) => lintTarget(build, run)));
      if (paths.length > 0 && targets.every(({ files, error }) => files === 0 && !error)) {
        throw new BuildError(`no target compiles ${paths.join(" or ")}`, {
          hint: "For a header, name a source that includes it.",
        });
      }
      const findings = [...run.findings.values()]
        .map((one) => ({ ...one, targets: one.targets.sort() }))
        .sort((a, b) => a.path.localeCompare(b.path) || a.line - b.line || a.column - b.column);
      return { ok: findings.length === 0 && targets.every(({ error }) => !error), targets, findings };
    });
  });
}
