// ExternalProject and FetchContent run each step once, even where the source is a folder of the project.

import { existsSync, realpathSync } from "node:fs";
import { join, relative } from "node:path";
import { isInside, readTextIfPresent, removeTree } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { withNativePaths } from "../../system/windows.ts";
import { filesReadByNinja, readDeps } from "../external/ninja/files.ts";
import { isCode, isCompiled } from "../external/source/file-kinds.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { filesBelow, isCmakesOwn } from "./configure-outputs.ts";
import { pathsUsedBy, readCmakeCommands } from "./custom-commands.ts";
import { externalProjects } from "./sub-builds.ts";

/** Each `URL` that is or holds one of the `edited` files. Without its `file`, the next configure has it fetched again. */
export function editedUrls(urlFiles: readonly string[], edited: readonly string[]): { file: string; url: string }[] {
  return urlFiles.flatMap((file) => {
    const url = /^(?:url\(s\)=|module=')(?:file:\/\/)?([A-Za-z]:\/.*?|\/.*?)'?$/m.exec(
      readTextIfPresent(file) ?? "",
    )?.[1];
    return url !== undefined && edited.some((path) => isInside(url, path)) ? { file, url: withNativePaths(url) } : [];
  });
}

/** Removes what was compiled since `stamp`, but for CMake's objects, whose inputs are known. */
function removeCompiled(folder: string, stamp: string, { request, source }: ToolSession): void {
  const since = statIfPresent(stamp)?.mtimeMs;
  if (since === undefined || !existsSync(folder) || !isInside(realpathSync(request.folder), realpathSync(folder)))
    return;
  const isShipped = (path: string): boolean =>
    source !== request.source && isInside(source, path) && existsSync(join(request.source, relative(source, path)));
  for (const path of filesBelow(folder).filter((one) => !isCmakesOwn(one))) {
    if (isCompiled(path) && (statIfPresent(path)?.mtimeMs ?? 0) > since && !isShipped(path)) removeTree(path);
  }
}

/** Has each sub-build run again that reads one of the `edited` files, or is given a folder that holds one. */
export function outdateSubBuilds(session: ToolSession, edited: readonly string[]): void {
  if (edited.length === 0) return;
  for (const { stem, commands, folders } of externalProjects(readCmakeCommands(session.tree), session)) {
    const named = [...folders, ...commands.flatMap(pathsUsedBy)].filter(
      (path) => !isInside(path, session.tree) || path === session.source,
    );
    const read = new Set(folders.flatMap(filesReadByNinja));
    const own = edited.filter((path) => read.has(path) || named.some((one) => isInside(one, path)));
    if (own.length === 0 || !isInside(session.request.folder, stem)) continue;
    removeTree(`${stem}-build`);
    // The edit may have kept an old time.
    for (const [object, files] of folders.flatMap((folder) => [...readDeps(folder)])) {
      if (isInside(session.request.folder, object) && files.some((file) => own.includes(file))) removeTree(object);
    }
    if (own.every((path) => isCode(path) && read.has(path) && existsSync(path))) continue;
    // A target may be gone, and few Makefiles list their headers.
    removeTree(`${stem}-configure`);
    for (const folder of folders) removeCompiled(folder, `${stem}-patch`, session);
  }
}
