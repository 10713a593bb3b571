import { dirname, join, relative, resolve } from "node:path";
import { UsersFile } from "../../project/files/users-file.ts";
import { readTextIfPresent, withForwardSlashes } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";

const COMMENT = "# Crossway's, for clangd:";

/** The top of the work tree that `folder` is in, and its list of ignored files that is never committed. */
function repositoryOf(folder: string): { top: string; list: string } | undefined {
  const dotGit = join(folder, ".git");
  const stats = statIfPresent(dotGit);
  if (!stats) return dirname(folder) === folder ? undefined : repositoryOf(dirname(folder));
  // In a submodule or a further work tree, it is a file that names the real folder.
  const named = stats.isFile() ? /^gitdir: (.*)/.exec(readTextIfPresent(dotGit) ?? "")?.[1] : undefined;
  const own = resolve(folder, named ?? dotGit);
  if (!statIfPresent(join(own, "HEAD"))) return undefined;
  const common = resolve(own, readTextIfPresent(join(own, "commondir"))?.trim() ?? ".");
  return { top: folder, list: join(common, "info", "exclude") };
}

/** Keeps one file of `folder` out of `git status`, in place of the one before. With no name, none. */
export function hideFromGit(folder: string, name: string | undefined): void {
  const repository = repositoryOf(folder);
  if (!repository) return;
  const start = `/${withForwardSlashes(relative(repository.top, folder))}/`
    .replace("//", "/")
    .replace(/[*?[\\]/g, "\\$&");
  const list = new UsersFile(repository.list);
  const lines = list.text.split("\n");
  const at = lines.findIndex(
    (line, index) => lines[index - 1] === COMMENT && line.slice(0, line.lastIndexOf("/") + 1) === start,
  );
  if (lines[at] === (name && start + name)) return;
  const rest = (at < 0 ? lines : lines.toSpliced(at - 1, 2)).join("\n");
  const entry = name ? `${/[^\n]$/.test(rest) ? "\n" : ""}${COMMENT}\n${start}${name}\n` : "";
  list.save(rest + entry);
}
