import { copyFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { objectFormatOf } from "../binary/formats.ts";
import type { Action } from "../engine/action.ts";
import { SUCCESS } from "../system/process.ts";
import type { Target } from "../target/model.ts";
import type { CompileJob } from "../toolchain/model.ts";
import type { ModuleUnit } from "./module-order.ts";

/** A source that takes part in C++ modules, and how it is compiled. */
export interface ModuleSource extends ModuleUnit {
  job: Omit<CompileJob, "source" | "object">;
}

/** The same source, with `spell` applied to its paths. */
export function moved({ source, job, ...names }: ModuleSource, spell: (path: string) => string): ModuleSource {
  return { ...names, source: spell(source), job: { ...job, include: job.include.map(spell) } };
}

/** What a product takes from libraries that are not the project's own. */
export interface LibraryUsage {
  include: string[];
  defines: string[];
  cflags: string[];
  /** Libraries to link, each before those that it uses. */
  files: string[];
  ldflags: string[];
  libs: string[];
  /** The shared libraries that the program loads, under the names that it asks for. */
  shared: string[];
  /** Other files that go beside the program: [path from its folder, file]. */
  copies: [string, string][];
  /** Its static libraries need the C++ runtime. */
  hasCxx: boolean;
  /** The interfaces of its C++ modules, which each project compiles for itself. */
  modules: ModuleSource[];
}

/** A library may be named twice, and a flag may take the next word, so duplicates are removed only from paths and macros. */
export function addUp(parts: readonly Partial<LibraryUsage>[]): LibraryUsage {
  const all = (key: Exclude<keyof LibraryUsage, "copies" | "hasCxx" | "modules">): string[] =>
    parts.flatMap((part) => part[key] ?? []);
  return {
    include: [...new Set(all("include"))],
    defines: [...new Set(all("defines"))],
    cflags: all("cflags"),
    files: all("files"),
    ldflags: all("ldflags"),
    libs: all("libs"),
    shared: [...new Set(all("shared"))],
    copies: parts.flatMap(({ copies }) => copies ?? []),
    hasCxx: parts.some(({ hasCxx }) => hasCxx),
    modules: parts.flatMap(({ modules }) => modules ?? []),
  };
}

/** Where each file must be for a program in `folder`/bin to find it: [place, file]. */
export function placesOf({ shared, copies }: LibraryUsage, target: Target, folder: string): [string, string][] {
  const { sharedLibraryFolder } = objectFormatOf(target);
  return [
    ...shared.map((file): [string, string] => [`${folder}/${sharedLibraryFolder}/${basename(file)}`, file]),
    ...copies.map(([name, file]): [string, string] => [`${folder}/bin/${name}`, file]),
  ];
}

/** The command is there for other build tools. Our engine copies the file without starting a process. */
export function copyAction(from: string, to: string, root: string): Action {
  return {
    label: `copy ${basename(to)}`,
    argv: [process.execPath, "-e", "fs.copyFileSync(...process.argv.slice(1))", "--", from, to],
    env: {},
    identity: "",
    inputs: [from],
    outputs: [to],
    start: async () => {
      copyFileSync(resolve(root, from), resolve(root, to));
      return SUCCESS;
    },
  };
}
