// Moves files as tar streams, since every Unix has tar and a small board has little else.

import { once } from "node:events";
import { createWriteStream, mkdirSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { text } from "node:stream/consumers";
import { finished } from "node:stream/promises";
import { BuildError } from "../../system/errors.ts";
import { renameWithRetries, temporaryName } from "../../system/files.ts";
import type { Environment } from "../../system/host.ts";
import { type ChildWith, startProcess } from "../../system/spawn.ts";
import type { RemoteSettings } from "./settings.ts";
import { connectionError, sshCommand } from "./shell.ts";

export const SENT_TIME: number = Date.UTC(2001, 0, 1);

/** The status with which ssh reports a failure of its own. */
const SSH_FAILED = 255;

/** `done` gives tar's complaint, if it failed. */
function startTar(
  options: string,
  settings: RemoteSettings,
  env: Environment,
): { child: ChildWith<["pipe", "pipe", "pipe"]>; done: Promise<string | undefined> } {
  const argv = sshCommand(settings, `cd ${settings.remoteFolder}/files && exec tar ${options}`);
  const child = startProcess(argv, { env, stdio: ["pipe", "pipe", "pipe"] });
  // The status says why.
  child.stdin.on("error", () => {});
  const done = Promise.all([once(child, "close"), text(child.stderr)]).then(([[code], errors]) => {
    if (code === SSH_FAILED || code === null) throw connectionError(settings, errors);
    return code === 0 ? undefined : (errors.trim().split("\n")[0] ?? "");
  });
  return { child, done };
}

export async function sendFiles(paths: readonly string[], settings: RemoteSettings, env: Environment): Promise<void> {
  const { Pack } = await import("tar");
  const { child, done } = startTar("xf -", settings, env);
  const pack = new Pack({ cwd: "/", follow: true, portable: true, noDirRecurse: true, mtime: new Date(SENT_TIME) });
  const unreadable = new Promise<string>((resolve) => pack.on("error", (error) => resolve((error as Error).message)));
  for (const path of paths) pack.add(path.slice(1));
  pack.end().pipe(child.stdin);
  child.stdout.resume();
  const failure = await Promise.race([done, unreadable]);
  if (failure === undefined) return;
  child.stdin.destroy();
  throw new BuildError(`cannot copy the project's files to ${settings.destination}: ${failure}`, {
    hint: "It needs tar, and room in the login's home folder.",
  });
}

/** Takes the files that `../wanted` lists there, and nothing else. Returns those that came, as some may be gone again. */
export async function receiveFiles(
  wanted: ReadonlySet<string>,
  settings: RemoteSettings,
  env: Environment,
): Promise<string[]> {
  const { Parser } = await import("tar");
  const { child, done } = startTar("cf - -T ../wanted", settings, env);
  child.stdin.end();
  const arriving = new Map<string, { staged: string; written: Promise<void> }>();
  const parser = new Parser({
    onReadEntry(entry) {
      const path = entry.path.replace(/^\.?\/?/, "/");
      if (entry.type !== "File" || !wanted.has(path)) return void entry.resume();
      mkdirSync(dirname(path), { recursive: true });
      const staged = temporaryName(path);
      const file = createWriteStream(staged, { mode: (entry.mode ?? 0o666) & 0o777 });
      arriving.set(path, { staged, written: finished(entry.pipe(file)) });
    },
  });
  try {
    await Promise.all([done, once(child.stdout.pipe(parser), "end")]);
    for (const [path, { staged, written }] of arriving) await written.then(() => renameWithRetries(staged, path));
    return [...arriving.keys()];
  } finally {
    for (const { staged } of arriving.values()) rmSync(staged, { force: true });
  }
}
