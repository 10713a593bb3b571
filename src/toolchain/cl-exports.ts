import { resolve } from "node:path";
// biome-ignore lint/plugin/witness: it reads what the running action has just written.
import { readTextIfPresent, removeTree, writeAtomically } from "../system/files.ts";
import { runProcess } from "../system/process.ts";
import type { Command, LinkJob, Toolchain } from "./model.ts";
import { listed, quoteForWindows, toolOf } from "./words.ts";

/** Literals, type information, deleting destructors and the C library's inline helpers, of which each module has its own. */
const PRIVATE = /^"?(?:\?\?_[CREG]|__(?:real|[xyz]mm)@|__local_stdio_|_(?:CT|TI)|\?_OptionsStorage@)/;

/** What `start` does below, for other build tools. */
const AS_SCRIPT = [
  'list=$1 trial=$2; shift 2; said=$("$@" 2>&1); [ -f "$list" ] || { echo "$said" >&2; exit 1; }',
  `sed -E 's/^ +//; s/ @[0-9]+//; /${PRIVATE.source.replaceAll("(?:", "(")}/d' "$list" >"$trial" && mv "$trial" "$list"`,
].join("; ");

function tidied(definitions: string): string {
  const lines = definitions.split("\n").map((line) => line.trim().replace(/ @\d+/, ""));
  return lines.filter((line) => !PRIVATE.test(line)).join("\n");
}

/**
 * Writes a `.def` file of what a DLL exports: what its code marks with `dllexport`, or else everything. Only in its
 * MinGW mode does lld choose so, and that mode does not suit the real link. So this is a trial link, without libraries.
 */
export function listExports(toolchain: Toolchain, { inputs, scratch }: LinkJob): Command {
  const [definitions, trial] = [`${scratch}.def`, `${scratch}.trial`];
  const code = inputs.filter((path) => !path.endsWith(".res"));
  const { words, responseFile } = listed(code, trial, quoteForWindows);
  const mode = ["-lldmingw", "-dll", "-noentry", "-noimplib", "-nodefaultlib", "-force:unresolved", "-auto-import:no"];
  const argv = [...toolOf(toolchain, "exports"), ...mode, `-output-def:${definitions}`, `-out:${trial}`, ...words];
  return {
    argv,
    standalone: () => ({ argv: ["sh", "-c", AS_SCRIPT, "sh", definitions, trial, ...argv] }),
    inputs: code,
    outputs: [definitions],
    responseFile,
    async start(job) {
      const result = await runProcess(job);
      removeTree(resolve(job.cwd, trial));
      const written = readTextIfPresent(resolve(job.cwd, definitions));
      if (written === undefined) return result;
      writeAtomically(resolve(job.cwd, definitions), tidied(written));
      // The real link reports whatever is truly missing.
      return { ...result, code: 0, stdout: "", stderr: "" };
    },
  };
}
