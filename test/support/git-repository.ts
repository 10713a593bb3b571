import { execFileSync } from "node:child_process";
import { scratch, writeFiles } from "./scratch.ts";

/** A repository in a scratch folder, with `files` committed on `main` and tagged `v1`. */
export function gitRepository(files) {
  const folder = scratch();
  const settings = ["user.name=Tests", "user.email=tests@example.org", "protocol.file.allow=always"];
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1" };
  const git = (...args) =>
    execFileSync("git", [...settings.flatMap((one) => ["-c", one]), ...args], { cwd: folder, env, stdio: "pipe" })
      .toString()
      .trim();
  const commit = (changed) => {
    writeFiles(folder, changed);
    git("add", "-A");
    git("commit", "-qm", "Change");
    // Lets a server of plain files serve `.git`.
    git("update-server-info");
    return git("rev-parse", "HEAD");
  };
  git("init", "-q", "-b", "main");
  const first = commit(files);
  git("tag", "-a", "v1", "-m", "First");
  git("update-server-info");
  return { folder, git, commit, first };
}
