// biome-ignore lint/plugin/witness: the paths become discovered inputs, which the engine tracks.
import { existsSync } from "node:fs";
import { basename, isAbsolute, resolve } from "node:path";
import { BuildError } from "../system/errors.ts";
import { remembered } from "../system/memo.ts";
import type { ProcessResult } from "../system/process.ts";
import { isFile } from "./flag-inputs.ts";
import { entryInAnyCase } from "./link-inputs.ts";
import type { Command, Toolchain } from "./model.ts";

const INCLUDED = /^Note: including file: +([^ \0][^\0]{0,4095})$/;

/** The same in another language, which a copy without English prints whatever VSLANG says. No diagnostic has this form. */
const MAYBE_INCLUDED = /^(?!.*\b[A-Z]+\d{4}\b ?:)[^:(]{1,40}:( [^\0]{1,4095})$/;

function hostPath(path: string): string {
  return path.replace(/^z:/i, "").replaceAll("\\", "/");
}

/** cl.exe repeats a path as the source spelt it, or in lower case, and Wine finds it either way. */
function asOnDisk(path: string, root: string): string {
  if (existsSync(resolve(root, path))) return path;
  const step = (folder: string, name: string): string =>
    resolve(folder, (existsSync(folder) && entryInAnyCase(folder, name)) || name);
  return path.split("/").reduce(step, isAbsolute(path) ? "/" : root);
}

function headerIn(line: string, root: string): string | undefined {
  const header = INCLUDED.exec(line)?.[1];
  if (header !== undefined) return asOnDisk(hostPath(header), root);
  const rest = (line.length < 4096 && MAYBE_INCLUDED.exec(line)?.[1]) || "";
  const tails = [...rest.matchAll(/ (?=\S)/g)].slice(0, 12).map(({ index }) => rest.slice(index + 1));
  return tails.map((tail) => asOnDisk(hostPath(tail), root)).find((path) => isFile(resolve(root, path)));
}

/** Takes the headers out of what a tool of Microsoft's printed, and gives its messages this machine's paths. */
export function readToolOutput(
  result: ProcessResult,
  root: string,
  source?: string,
): { inputs: string[]; result: ProcessResult } {
  const headers = new Set<string>();
  const known = new Map<string, string | undefined>();
  const sift = (text: string): string =>
    text
      .split(/\r?\n/)
      .filter(Boolean)
      .filter((line) => {
        const header = source === undefined ? undefined : remembered(known, line, () => headerIn(line, root));
        if (header) headers.add(header);
        const isChatter = line === basename(source ?? "") || /^ +Creating library .* and object /.test(line);
        return header === undefined && !isChatter;
      })
      .map((line) => `${line.replace(/^.+?(?=\(\d+(?:,\d+)?\) ?: )/, hostPath)}\n`)
      .join("");
  const sifted = { ...result, stdout: sift(result.stdout), stderr: sift(result.stderr) };
  return { inputs: source === undefined ? [] : [source, ...headers], result: sifted };
}

/** A command of cl.exe, lib.exe or link.exe. */
export function underWine({ root, startWindowsTool: start }: Toolchain, command: Command, source?: string): Command {
  if (!start) {
    throw new BuildError("this command cannot start Microsoft's tools under Wine", {
      hint: "Use --toolchain clang-cl.",
    });
  }
  return { ...command, start, discover: (result) => readToolOutput(result, root, source) };
}
