// The folders that hold this machine's headers and libraries, which a cross build must not use unnoticed.
import { resolve } from "node:path";
import { isInside } from "../system/files.ts";
import { currentHost } from "../system/host.ts";
import type { Target } from "../target/model.ts";

export const SYSTEM_FOLDERS = [
  ...["/usr", "/usr/local", "/opt/homebrew", "/opt/local"].flatMap((top) => [`${top}/include`, `${top}/lib`]),
  ...["/usr/lib64", "/usr/lib32", "/usr/local/lib64", "/lib", "/lib64"],
];

/** The C library that a host is assumed to have. */
const HOST_LIBC = "glibc";

function hasHostsSystem({ os, arch }: Target): boolean {
  const host = currentHost();
  return os === host.os && arch === host.arch;
}

/** Whether this machine's libraries could be linked for the target. */
export function isLikeHost(target: Target): boolean {
  return hasHostsSystem(target) && target.platform.libc === HOST_LIBC;
}

/** Whether the target differs from this machine in its C library alone. Its linker then takes the host's objects. */
export function differsOnlyInLibc(target: Target): boolean {
  return !target.isHost && hasHostsSystem(target) && (target.platform.libc ?? HOST_LIBC) !== HOST_LIBC;
}

/** The name of the subfolders in which a multiarch system keeps the target's own files. */
export function multiarchName(target: Target): string | undefined {
  return isLikeHost(target) ? undefined : (target.vars.multiarch ?? target.triple);
}

/** `own` are the folders of the project and its toolchain, which may lie anywhere. */
export function isSystemPath(path: string, target: Target, own: readonly (string | undefined)[]): boolean {
  const whole = resolve("/", path);
  const isBelow = (folder: string | undefined): boolean => folder !== undefined && isInside(folder, whole);
  return SYSTEM_FOLDERS.some(isBelow) && !own.some(isBelow) && !whole.split("/").includes(multiarchName(target) ?? "/");
}

/** The warning about such folders, where a compile or link was given them. */
export function hostFoldersWarning(folders: readonly string[]): string {
  const list =
    folders.length > 3 ? `${folders.slice(0, 3).join(", ")} and ${folders.length - 3} more` : folders.join(", ");
  return `the build uses this machine's ${list}, which may not match the target; get the target's own with "debian" or "dependencies" in build.yaml`;
}
