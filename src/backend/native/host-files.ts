import { dirname, isAbsolute } from "node:path";
import type { Action } from "../../engine/action.ts";
import type { Context } from "../../system/context.ts";
import { withForwardSlashes } from "../../system/files.ts";
// biome-ignore lint/plugin/witness: the answer decides only a warning.
import { statIfPresent } from "../../system/stamp.ts";
import { hostFoldersWarning, isSystemPath } from "../../toolchain/host-folders.ts";
import type { Toolchain } from "../../toolchain/model.ts";

/** Warns where the actions of a cross build search this machine's folders, or turn out to read its headers. */
export function warnOfHostFiles(actions: readonly Action[], toolchain: Toolchain, context: Context): void {
  const { target, root, sysroot } = toolchain;
  if (target.isHost || target.driver) return;
  const told = new Set<string>();
  const warn = (paths: readonly string[]): void => {
    const found = [...new Set(paths)]
      .filter((path) => isSystemPath(path, target, [root, sysroot, context.cache]) && statIfPresent(path))
      .filter((path) => ![...told].some((folder) => path.startsWith(folder)));
    for (const path of found) told.add(path);
    if (found.length === 0) return;
    context.emit({ type: "notice", level: "warning", message: `${target.name}: ${hostFoldersWarning(found)}` });
  };
  const isOutside = (path: string): boolean =>
    isAbsolute(path) && !withForwardSlashes(path).startsWith(withForwardSlashes(context.cache));
  const searched = [...new Set(actions.map(({ searchFolders }) => searchFolders ?? []))].flat();
  const libraries = actions.flatMap(({ optionalInputs = [] }) => optionalInputs.filter(isOutside).map(dirname));
  warn([...searched.filter(isOutside), ...libraries]);
  for (const action of actions) {
    const { inspect } = action;
    if (!inspect) continue;
    action.inspect = (read, ...rest) => {
      warn(read.filter(isOutside));
      return inspect(read, ...rest);
    };
  }
}
