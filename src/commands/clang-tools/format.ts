import { chmodSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type LoadOptions, loadProject } from "../../project/load/load.ts";
import type { ProjectFile } from "../../project/load/project-file.ts";
import { errorAt } from "../../project/yaml/location.ts";
import type { Context } from "../../system/context.ts";
import { BuildError } from "../../system/errors.ts";
import { isInside } from "../../system/files.ts";
import { remembered } from "../../system/memo.ts";
import { allFinished } from "../../system/pool.ts";
import { transcriptOf } from "../../system/process.ts";
import { lastLines } from "../../system/tool.ts";
import { type ClangTool, isAtOrAbove, withClangTool } from "./clang-tools.ts";
import { codeLinesOf } from "./code-lines.ts";
import { chooseFiles } from "./own-files.ts";

export interface FormatResult {
  ok: boolean;
  checked: number;
  /** Those that were changed, or under `check` would be, each with the first line that differs. */
  files: { path: string; line: number }[];
}

const LARGEST_BATCH = 32;
const DIFFERENCE = /^(.*):(\d+):\d+: warning: code should be clang-formatted/gm;

/** The `formatStyle` of a project file, validated by clang-format. */
async function styleOf(file: ProjectFile, tool: ClangTool): Promise<string> {
  const { formatStyle } = file.value;
  const style = typeof formatStyle === "string" ? formatStyle : JSON.stringify(formatStyle);
  const trial = await tool.run([`--style=${style}`, "--dump-config"]);
  if (trial.code === 0) return style;
  const said = /error: (.*)/.exec(trial.stderr)?.[1] ?? transcriptOf(trial).trim();
  const hint =
    "Give LLVM, GNU, Google, Chromium, Microsoft, Mozilla or WebKit, or a mapping of clang-format's options.";
  throw errorAt({ locate: file.locate, path: ["formatStyle"] }, `clang-format rejects "formatStyle": ${said}`, hint);
}

async function formatBatch(
  tool: ClangTool,
  options: readonly string[],
  batch: string[],
  check: boolean,
): Promise<FormatResult["files"]> {
  const run = async (args: readonly string[]): Promise<string> => {
    const result = await tool.run([...options, ...args]);
    if (result.code === 0) return result.stderr;
    throw new BuildError("clang-format failed", { output: lastLines(transcriptOf(result)) });
  };
  const said = await run(["--dry-run", "--ferror-limit=1", ...batch]);
  const files = [...said.matchAll(DIFFERENCE)]
    .map(([, path = "", line]) => ({ path, line: Number(line) }))
    .filter(({ path }) => batch.includes(path));
  if (check || files.length === 0) return files;
  // It replaces a file with a new one, and a script must stay executable.
  const modes = new Map(files.map(({ path }) => [path, statSync(path).mode]));
  await run(["-i", ...modes.keys()]).finally(() => {
    for (const [path, mode] of modes) chmodSync(path, mode);
  });
  return files;
}

/** Formats the project's files, or with `check` only tells which would change. */
export async function format(
  paths: readonly string[],
  { check, ...options }: LoadOptions & { check: boolean },
  context: Context,
): Promise<FormatResult> {
  const project = loadProject(options, context.witness);
  const chosen = chooseFiles(project, paths, options.projectDir);
  return withClangTool("clang-format", context, async (tool) => {
    const styled = project.files.filter(({ value }) => value.formatStyle !== undefined);
    const styles = await allFinished(styled.map((file) => styleOf(file, tool)));
    const fallback = (path: string): string =>
      styles[styled.findLastIndex(({ owner }) => isInside(resolve(project.root, owner.folder), path))] ?? "LLVM";
    const groups = new Map<string, { flags: string[]; paths: string[] }>();
    for (const file of chosen) {
      const style = isAtOrAbove(dirname(file), [".clang-format", "_clang-format"]) ? "file" : fallback(file);
      const lines = codeLinesOf(file)?.map((range) => `--lines=${range.join(":")}`);
      if (lines?.length === 0) continue;
      // It takes lines only for one file at a time.
      const flags = [`--style=${style}`, ...(lines ?? [])];
      remembered(groups, lines ? file : style, () => ({ flags, paths: [] })).paths.push(file);
    }
    const size = Math.min(LARGEST_BATCH, Math.ceil(chosen.length / context.pool.size));
    const jobs = [...groups.values()].flatMap(({ flags, paths: all }) =>
      Array.from({ length: Math.ceil(all.length / size) }, (_, index) =>
        context.pool.run(() => formatBatch(tool, flags, all.slice(index * size, (index + 1) * size), check)),
      ),
    );
    const files = (await allFinished(jobs)).flat();
    return { ok: !check || files.length === 0, checked: chosen.length, files };
  });
}
