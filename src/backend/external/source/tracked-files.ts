import { queryGit } from "../../../system/spawn.ts";

/**
 * The files below `root` that git tracks: the project's own word on what it ships. Nothing where there is no git, or
 * where the folder only happens to lie in another repository.
 */
export function trackedFiles(root: string): ReadonlySet<string> | undefined {
  const listing = queryGit(["-c", "core.fsmonitor=false", "ls-files", "-z", "--recurse-submodules"], root);
  return listing ? new Set(listing.split("\0")) : undefined;
}
