import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Environment } from "../system/host.ts";
import { startProcess } from "../system/spawn.ts";
import type { WineSession } from "./launch.ts";

/** How long the server outlives its last program. */
const LINGER_SECONDS = 30;
/** A start this soon after the last one surely finds the server alive. */
const SURELY_ALIVE_MS = (LINGER_SECONDS - 5) * 1000;
const START_TIMEOUT_MS = 300_000;

const DISABLED = "mscoree,mshtml,winemenubuilder.exe,winedbg.exe";
export const WITH_DESKTOP = `${DISABLED}=d`;
/** Where explorer.exe cannot make the desktop, it starts another explorer.exe to make it, without end. */
export const WITHOUT_DESKTOP = `${DISABLED},explorer.exe=d`;

const warmUps = new Map<string, Promise<void>>();

function markOf({ folder }: WineSession): string {
  return join(folder, "last-used");
}

/** With no stream of ours, since whatever Wine leaves running would hold it open. */
export function runDetached(argv: readonly string[], cwd: string, env: Environment): Promise<boolean> {
  return new Promise((resolve) => {
    startProcess(argv, { cwd, env, stdio: "ignore", detached: true, timeout: START_TIMEOUT_MS, killSignal: "SIGKILL" })
      .on("error", () => resolve(false))
      .on("exit", (code) => resolve(code === 0));
  });
}

export function noteUse(session: WineSession): void {
  try {
    writeFileSync(markOf(session), "");
  } catch {
    // Without the mark, the next start only warms the server again.
  }
}

async function warmUp(session: WineSession, given: Environment): Promise<void> {
  const env = { ...given, WINEDLLOVERRIDES: WITHOUT_DESKTOP };
  await runDetached([...session.server, `-p${LINGER_SECONDS}`], session.folder, env);
  // The first program starts Wine's services, which inherit its streams. So it is never the user's.
  // Under emulation that start has been seen to crash.
  for (let attempt = 0; attempt < 3; attempt++) {
    if (await runDetached([...session.wine, "cmd", "/c", "exit"], session.folder, env)) break;
  }
}

/** Makes sure that the server and its services run already, so that the user's program does not start them. */
export async function ensureServer(session: WineSession, env: Environment): Promise<void> {
  const age = Date.now() - (statSync(markOf(session), { throwIfNoEntry: false })?.mtimeMs ?? 0);
  if (Math.abs(age) > SURELY_ALIVE_MS) {
    const work = warmUps.get(session.folder) ?? warmUp(session, env).finally(() => warmUps.delete(session.folder));
    warmUps.set(session.folder, work);
    await work;
  }
  noteUse(session);
}
