// Older versions kept no record of their outputs, but their lock files show which outputs they created.
import { lstatSync } from "node:fs";
import { join } from "node:path";
import { entriesIn, isOlderOutput, LOCKS_FOLDER, precedesLocks } from "../project/files/own-outputs.ts";
import { linkAt, readTextIfPresent } from "../system/files.ts";

const GENERATORS = ["cmake", "vs2022", "vs2019", "xcode"];

/** Paths are relative to the build folder. */
export interface OlderOutputs {
  folders: string[];
  /** Files and links. */
  others: string[];
}

export function olderOutputs(buildFolder: string): OlderOutputs {
  const locks = entriesIn(join(buildFolder, LOCKS_FOLDER)).filter((name) => !precedesLocks(name));
  if (locks.length === 0) return { folders: [], others: [] };
  const at = (name: string): string => join(buildFolder, name);
  const after = (lock: string, ...names: string[]): string[] => (locks.includes(lock) ? names : []);
  const targets = entriesIn(buildFolder).filter((name) => locks.some((lock) => `${lock}.`.startsWith(`${name}.`)));
  const folders = [
    ...targets.flatMap((target) =>
      entriesIn(at(target))
        .filter((name) => [".install", ".dist"].includes(name) || isOlderOutput(buildFolder, target, name))
        .map((name) => `${target}/${name}`),
    ),
    ...GENERATORS.flatMap((generator) => after(generator, generator)),
    ...after(".coverage", "coverage/html"),
  ];
  const isArchive = (name: string): boolean =>
    locks.some((target) => name.endsWith(`-${target}.tar.gz`) || name.endsWith(`-${target}.zip`));
  const archives = entriesIn(at("dist")).filter(isArchive);
  const database = "compile_commands.json";
  const isOurDatabase =
    process.platform === "win32" || targets.some((target) => linkAt(at(database))?.startsWith(`${target}/`));
  const others = [
    ...(readTextIfPresent(at(".gitignore")) === "*\n" ? [".gitignore"] : []),
    ...(isOurDatabase ? [database] : []),
    ...after(".install", ".installs.json"),
    ...after(".coverage", "coverage/lcov.info"),
    ...after("dist", "dist/SHA256SUMS", ...archives.map((name) => `dist/${name}`)),
  ];
  const isFolder = (name: string): boolean | undefined => lstatSync(at(name), { throwIfNoEntry: false })?.isDirectory();
  return { folders: folders.filter(isFolder), others: others.filter((name) => isFolder(name) === false) };
}
