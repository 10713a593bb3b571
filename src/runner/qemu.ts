import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { entriesIn } from "../project/files/own-outputs.ts";
import type { Context } from "../system/context.ts";
import { makeFolderOnce, removeTree } from "../system/files.ts";
import { sha256 } from "../system/hash.ts";
import { type RunnerKind, type Runtime, runnersFolder, WITHOUT_HOST_LIBRARIES } from "./launch.ts";

const LIBRARY_FOLDERS = ["lib", "usr/lib", "lib64", "usr/lib64"];
const isMultiarch = (name: string): boolean => /^\w+-linux-\w+$/.test(name);

/** Each link's path and target. */
function linksFor(sysroot: string | undefined, libraryFolders: readonly string[]): Map<string, string> {
  const links = new Map<string, string>();
  const add = (path: string, target: string): unknown => links.has(path) || links.set(path, target);
  const addAll = (into: string, folder: string): void => {
    for (const name of entriesIn(folder)) if (!/\.[ao]$/.test(name)) add(join(into, name), join(folder, name));
  };
  const within = (folder: string): string[] => (sysroot === undefined ? [] : [join(sysroot, folder)]);
  const usual = LIBRARY_FOLDERS.flatMap(within);
  for (const folder of [...usual, "/lib", "/usr/lib"]) {
    for (const name of entriesIn(folder).filter(isMultiarch)) add(`lib/${name}`, ".");
  }
  const multiarch = usual.flatMap((folder) =>
    entriesIn(folder)
      .filter(isMultiarch)
      .map((name) => join(folder, name)),
  );
  for (const folder of [...libraryFolders, ...multiarch, ...usual]) addAll("lib", folder);
  for (const folder of LIBRARY_FOLDERS.slice(1)) add(folder, folder.includes("/") ? "../lib" : "lib");
  // The host's cache would send glibc's loader to the host's folders.
  add("etc/ld.so.cache", "/dev/null");
  for (const folder of ["", "usr", "etc"]) for (const one of within(folder)) addAll(folder, one);
  for (const folder of ["lib", "usr", "etc"]) links.delete(folder);
  return links;
}

/**
 * The folder for qemu's -L. qemu opens on the host whatever that folder lacks, so this is the sysroot with all the
 * target's libraries in each place where a loader looks. LD_LIBRARY_PATH would reach the host's programs too.
 */
function libraryRoot({ sysroot, libraryFolders }: Runtime, context: Context): string {
  if (sysroot === undefined && libraryFolders.length === 0) return "/";
  const links = linksFor(sysroot, libraryFolders);
  const root = join(runnersFolder(context.cache), `root-${sha256(JSON.stringify([...links])).slice(0, 16)}`);
  makeFolderOnce(root, (staged) => {
    for (const [path, target] of links) {
      mkdirSync(dirname(join(staged, path)), { recursive: true });
      symlinkSync(target, join(staged, path));
    }
    // So would the host's list of folders for musl's.
    for (const name of entriesIn(join(staged, "lib"))) {
      const cpu = /^ld-musl-(\w+)\.so\.1$/.exec(name)?.[1];
      if (!cpu) continue;
      const list = join(staged, "etc", `ld-musl-${cpu}.path`);
      removeTree(list);
      writeFileSync(list, "/lib\n");
    }
  });
  context.witness.exists(root);
  return root;
}

export const qemu: RunnerKind = {
  env: WITHOUT_HOST_LIBRARIES,
  placeholders: (runtime, context) => ({ libraryRoot: libraryRoot(runtime, context) }),
  argv0Option: "-0",
  gdbOption: "-g",
  straceOption: "-strace",
};
