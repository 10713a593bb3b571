import { existsSync, linkSync, mkdirSync, realpathSync, renameSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { readManifest } from "../store/manifest.ts";
import { type Package, stateFolder } from "../store/receipt.ts";
import { ambientEnv, type Context } from "../system/context.ts";
import { BuildError, usageError } from "../system/errors.ts";
import { asTask } from "../system/events.ts";
import { removeTree, temporaryName, walk } from "../system/files.ts";
import { sha256, sha256OfFileSync } from "../system/hash.ts";
import { homeFolder } from "../system/home.ts";
import { findProgram, isExecutable } from "../system/host.ts";
import { withLock } from "../system/lock.ts";
import { runProcess, transcriptOf } from "../system/process.ts";
import { lastLines } from "../system/tool.ts";
import { CRASH_MARK } from "./crash.ts";
import {
  applyChanges,
  type EnvChanges,
  type Launch,
  type RunnerKind,
  runnersFolder,
  unset,
  type WineSession,
} from "./launch.ts";
import { ensureServer, runDetached, WITH_DESKTOP, WITHOUT_DESKTOP } from "./wine-server.ts";

/** Under box64 on top of qemu, a boot takes two minutes of an idle machine. */
const BOOT_TIMEOUT_MS = 1_200_000;
const BOOT_ATTEMPTS = 3;
const WORTH_SHARING_BYTES = 64 * 1024;

/** In place of a debugger and its dialog, a crash starts a command that leaves a mark. */
const DEBUGGER_KEY = "HKLM\\Software\\Microsoft\\Windows NT\\CurrentVersion\\AeDebug";
const DEBUGGER = `cmd /c type nul >"%%${CRASH_MARK}%%"`;

function wineEnv(given: EnvChanges, session: WineSession): EnvChanges {
  return {
    // Debian's Wine crashes when TMPDIR is set, and the others would reach past the package.
    ...unset("TMPDIR", "LD_LIBRARY_PATH", "LD_PRELOAD", "WINELOADER", "WINESERVER", "WINEDLLPATH", "WINEARCH"),
    ...(given.LC_CTYPE === undefined ? {} : unset("LC_ALL", "LANG", "LANGUAGE", "LC_MESSAGES")),
    // Where nobody watches for a crash, the mark goes nowhere.
    [CRASH_MARK]: "nul",
    WINEPREFIX: join(session.folder, "prefix"),
    WINEDLLOVERRIDES: WITHOUT_DESKTOP,
    // Silent, unless a DLL is missing or the program crashes.
    WINEDEBUG: "-all,err+module,err+seh,err+virtual",
    ...given,
  };
}

/** Most of a prefix is copies of the package's DLLs. */
function shareWithPackage(prefix: string, wine: Package): void {
  const entries = Object.entries(readManifest(wine.folder)?.entries ?? {});
  const originals = new Map(entries.map(([path, hash]) => [`${basename(path)} ${hash.replace("*", "")}`, path]));
  for (const [path, entry] of walk(prefix)) {
    const file = join(prefix, path);
    if (!entry.isFile() || statSync(file).size < WORTH_SHARING_BYTES) continue;
    const original = originals.get(`${entry.name} ${sha256OfFileSync(file)}`);
    if (original === undefined) continue;
    const link = temporaryName(file);
    try {
      linkSync(join(wine.root, original), link);
    } catch {
      return;
    }
    renameSync(link, file);
  }
}

async function boot(session: WineSession, changes: EnvChanges, context: Context): Promise<string | undefined> {
  const { wine, server, folder } = session;
  // A home of its own keeps Wine from linking the user's folders into the prefix.
  const env = applyChanges(ambientEnv(context.env), changes, { HOME: folder });
  const stop = async (): Promise<void> => {
    await runDetached([...server, "-k"], folder, env);
    await runDetached([...server, "-w"], folder, env);
  };
  const prefix = join(folder, "prefix");
  if (existsSync(prefix)) await stop();
  removeTree(prefix);
  mkdirSync(prefix);
  try {
    await runDetached([...server, "-p60"], folder, env);
    for (const args of [
      ["wineboot", "--init"],
      ["reg", "add", DEBUGGER_KEY, "/v", "Debugger", "/d", DEBUGGER, "/f"],
    ]) {
      const result = await runProcess({
        argv: [...wine, ...args],
        cwd: folder,
        env,
        signal: context.signal,
        timeoutMs: BOOT_TIMEOUT_MS,
      });
      if (result.code !== 0) return transcriptOf(result);
    }
    return undefined;
  } finally {
    // The registry reaches the disk when the server ends.
    await stop();
  }
}

async function makePrefix(
  session: WineSession,
  changes: EnvChanges,
  wine: Package | undefined,
  context: Context,
): Promise<void> {
  let failure: string | undefined = "";
  for (let attempt = 0; failure !== undefined && attempt < BOOT_ATTEMPTS; attempt++)
    failure = await boot(session, changes, context);
  if (failure !== undefined) {
    const remedy = wine ? `\`build package verify ${wine.name}\` checks Wine itself.` : "Check --runner-path too.";
    throw new BuildError("Wine could not set up its prefix", {
      output: lastLines(failure),
      hint: `The cache and /tmp must be writable and allow programs to run. ${remedy}`,
    });
  }
  if (wine) shareWithPackage(join(session.folder, "prefix"), wine);
}

/** The package's server, or else the one that belongs to the user's own Wine. */
function serverOf(program: string, wine: Package | undefined, context: Context): string {
  const places = wine
    ? [join(wine.root, wine.receipt.provides.server ?? "")]
    : [program, realpathSync(program)].map((path) => join(dirname(path), "wineserver"));
  const server = places.find(isExecutable) ?? findProgram("wineserver", context.env);
  if (server) return server;
  throw usageError(`there is no wineserver beside ${program} or on the PATH`, {
    hint: "Name the wine of a whole Wine installation in --runner-path.",
  });
}

/**
 * Wine with a prefix of its own, made once however many commands want it. The last word of `plain` is Wine:
 * that of the package, or with no package the user's own.
 */
async function openWine(plain: Launch, wine: Package | undefined, context: Context): Promise<Launch> {
  const { argv } = plain;
  const program = argv.at(-1) ?? "";
  const state = wine ? stateFolder(wine) : join(runnersFolder(context.cache), `wine-${sha256(program).slice(0, 16)}`);
  // Wine refuses a prefix that belongs to another user.
  const folder = join(state, `user-${process.getuid?.() ?? 0}`);
  const session = { wine: argv, server: [...argv.slice(0, -1), serverOf(program, wine, context)], folder };
  // Wine crashes for a user who has neither HOME nor an entry in /etc/passwd.
  const home: EnvChanges = context.env.HOME ? {} : { HOME: homeFolder() ?? folder };
  const env = wineEnv({ ...home, ...plain.env }, session);
  const ready = join(folder, "prefix", "crossway-ready");
  if (!existsSync(ready)) {
    await asTask(context.emit, `${wine?.name ?? "wine"} prefix`, (report) => {
      report({ phase: "setting up" });
      return withLock(join(folder, "lock"), { signal: context.signal }, async () => {
        if (existsSync(ready)) return;
        await makePrefix(session, env, wine, context);
        removeTree(join(folder, "last-used"));
        writeFileSync(ready, "");
      });
    });
  }
  context.witness.exists(ready);
  await ensureServer(session, applyChanges(ambientEnv(context.env), env));
  const hasDisplay =
    context.host.os === "macos" || ["DISPLAY", "WAYLAND_DISPLAY"].some((name) => env[name] ?? context.env[name]);
  return { argv, env: hasDisplay ? { ...env, WINEDLLOVERRIDES: WITH_DESKTOP } : env, wine: session };
}

export const wineRunner: RunnerKind = {
  prepare: (launch, packages, context) => openWine(launch, packages.wine, context),
  windowsGdbserver: "gdbserver-windows",
};
