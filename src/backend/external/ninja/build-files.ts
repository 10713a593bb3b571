// What the CMake and Meson files of a project show. One project may hold both kinds.

import { join, posix } from "node:path";
import { readLatin1 } from "../source/file-kinds.ts";

const TEMPLATE = /(?<=\.h(?:pp)?)\.(?:in|cmake|cmake\.?in|meson)$/;

export function isBuildFile(path: string): boolean {
  return /(?:^|\/)(?:CMakeLists\.txt|meson\.build)$|\.(?:cmake|wrap)$/.test(path);
}

/** The headers that lie beside the template from which CMake or Meson makes its own, in the build folder. */
export function shadowingHeaders(root: string, paths: readonly string[]): string[] {
  const present = new Set(paths);
  const templates = paths.filter((path) => TEMPLATE.test(path) && present.has(path.replace(TEMPLATE, "")));
  if (templates.length === 0) return [];
  const code = paths.filter(isBuildFile).map((path) => readLatin1(join(root, path)));
  const calls = code.join("\n").match(/configure_file\s*\([^)]*/gi) ?? [];
  const toBuildFolder = calls.filter((call) => !/\(\s*\S+\s+\S*(?:SOURCE|LIST)_DIR/.test(call));
  return templates
    .filter((path) => toBuildFolder.some((call) => call.includes(posix.basename(path))))
    .map((path) => path.replace(TEMPLATE, ""));
}
