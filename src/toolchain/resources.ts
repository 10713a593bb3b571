// biome-ignore lint/plugin/witness: the files that it finds become inputs, which the engine tracks.
import { existsSync, readFileSync } from "node:fs";
import { dirname, isAbsolute, posix, resolve } from "node:path";
import { fill } from "../system/template.ts";
import { isFile } from "./flag-inputs.ts";
import type { Command, CompileJob, Toolchain } from "./model.ts";
import { asOperand, toolOf } from "./words.ts";

/** The icons, manifests and other files that a preprocessed script names. No resource compiler lists them. */
function filesNamedIn(script: string, folders: readonly string[], root: string): string[] {
  if (!existsSync(resolve(root, script))) return [];
  const statements = readFileSync(resolve(root, script), "utf8").replace(/^#.*$/gm, "");
  const words = statements.match(/"[^"\n\0]{1,250}"|[\w./\\-]{1,250}\.\w+/g) ?? [];
  const names = new Set(words.map((word) => word.replaceAll('"', "").replace(/\\+/g, "/")));
  return [...names]
    .flatMap((name) => (isAbsolute(name) ? name : folders.map((folder) => posix.join(folder, name))))
    .filter((path) => isFile(resolve(root, path)));
}

/** The resource compiler's program, with its subcommand if it has one. */
export function resourceCompilerOf({ tools }: Pick<Toolchain, "tools">): string[] | undefined {
  return tools.rc?.slice(0, /^\w+$/.test(tools.rc[1] ?? "") ? 2 : 1);
}

/** The second half of compiling a `.rc` file. The C compiler has preprocessed it into `script`, and tracked its headers. */
export function compileResources(toolchain: Toolchain, job: CompileJob, script: string): Command {
  const folders = [dirname(job.source), ...job.include];
  const start = resourceCompilerOf(toolchain) ?? [];
  const template = toolOf(toolchain, "rc").slice(start.length);
  const includes = folders.flatMap((folder) => ["-I", asOperand(folder)]);
  return {
    argv: [...start, ...includes, ...fill(template, { in: script, out: job.object })],
    inputs: [script],
    outputs: [job.object],
    discover: () => ({ inputs: filesNamedIn(script, [".", ...folders], toolchain.root) }),
    // Nothing is preprocessed yet, so a name that a macro gives is missed.
    standalone: () => ({ inputs: filesNamedIn(job.source, [".", ...folders], toolchain.root) }),
  };
}
