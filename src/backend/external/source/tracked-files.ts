import { spawnSync } from "node:child_process";

/**
 * The files below `root` that git tracks: the project's own word on what it ships. Nothing where there is no git, or
 * where the folder only happens to lie in another repository.
 */
export function trackedFiles(root: string): ReadonlySet<string> | undefined {
  // A git hook that starts a build sets variables which name its own repository.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("GIT_")));
  const args = ["-c", "core.fsmonitor=false", "ls-files", "-z", "--recurse-submodules"];
  const { status, stdout } = spawnSync("git", args, { cwd: root, env, encoding: "utf8", maxBuffer: 1 << 30 });
  return status === 0 && stdout !== "" ? new Set(stdout.split("\0")) : undefined;
}
