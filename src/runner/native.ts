import { existsSync, realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { readBinary } from "../binary/read.ts";
import type { Launch, RunnerKind, Runtime } from "./launch.ts";

/** Whether the libraries beside the host's loader define every symbol version that the program and its own libraries ask for. */
function hostLibrariesSuffice(program: string, loader: string): boolean {
  if (!existsSync(loader)) return false;
  const folder = dirname(realpathSync(loader));
  const ofHost = [folder, folder.replace(/^\/lib/, "/usr/lib")];
  const own = new Set([program]);
  const searched = new Set<string>();
  for (const file of own) {
    const { needed = [], versionedImports = [], searchPath = [] } = readBinary(file) ?? {};
    for (const path of searchPath) searched.add(resolve(path.replace("$ORIGIN", () => dirname(file))));
    const defined = new Set<string>();
    for (const name of needed) {
      const found = [...searched, ...ofHost].map((one) => join(one, name)).find(existsSync);
      if (found === undefined) return false;
      if (!ofHost.includes(dirname(found))) own.add(found);
      for (const version of readBinary(found)?.definedVersions ?? []) defined.add(version);
    }
    if (!versionedImports.every(({ version }) => defined.has(version))) return false;
  }
  return true;
}

/** Starts a program directly. If the host's libraries will not do, it gets the sysroot's loader and libraries. */
function launchDirectly(program: string, { sysroot, libraryFolders }: Runtime): Launch {
  const loader = sysroot === undefined ? undefined : readBinary(program)?.loader;
  if (sysroot === undefined || loader === undefined || hostLibrariesSuffice(program, loader))
    return { argv: [program], env: {} };
  return { argv: [join(sysroot, loader), "--library-path", libraryFolders.join(":"), program], env: {} };
}

export const native: RunnerKind = { launchDirectly };
