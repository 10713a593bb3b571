// Opens the connection that all of a command's programs share, and describes how each is started through it.

import { mkdirSync, rmSync } from "node:fs";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";
import type { Store } from "../../store/store.ts";
import { assetPath } from "../../system/assets.ts";
import type { Context } from "../../system/context.ts";
import { asBuildError, BuildError } from "../../system/errors.ts";
import { readTextIfPresent, writeIfChanged } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { findProgram } from "../../system/host.ts";
import { remembered } from "../../system/memo.ts";
import { statIfPresent } from "../../system/stamp.ts";
import type { Target } from "../../target/model.ts";
import { toolNamesOf } from "../../target/tool-names.ts";
import { type BuildPlace, type Launch, type Remote, type Runtime, runnersFolder, unset } from "../launch.ts";
import { dataFiles } from "./files.ts";
import { Mirror } from "./mirror.ts";
import { FAULT_FILE, OWN_VARIABLES_FILE, type RemoteSettings } from "./settings.ts";
import { RemoteShell } from "./shell.ts";
import { digestsOf } from "./variables.ts";

/** A socket's path has at most 104 bytes on macOS, and ssh adds 17 while it makes one. */
const LONGEST_SOCKET_PATH = 86;

const SSH_OPTIONS = {
  ControlMaster: "auto",
  // The command holds a session open, so this only ends the connection after it.
  ControlPersist: "1",
  ConnectTimeout: "20",
  ServerAliveInterval: "5",
  ServerAliveCountMax: "4",
  ClearAllForwardings: "yes",
  RemoteCommand: "none",
};

function socketPath(name: string, { cache }: Context): string {
  const usual = join(runnersFolder(cache), name);
  if (Buffer.byteLength(usual) <= LONGEST_SOCKET_PATH) return usual;
  const folder = join(tmpdir().length < 50 ? tmpdir() : "/tmp", `crossway-${process.getuid?.()}`);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (statIfPresent(folder)?.uid === process.getuid?.()) return join(folder, name);
  throw new BuildError(`${folder} belongs to another user`, { hint: "Remove it, or set TMPDIR to a folder of yours." });
}

function sshWords(destination: string, context: Context): string[] {
  const program = findProgram("ssh", context.env);
  if (!program)
    throw new BuildError("the ssh runner needs ssh, which is not on the PATH", { hint: "Install OpenSSH's client." });
  const socket = socketPath(`ssh-${sha256(`${program} ${destination} ${context.cache}`).slice(0, 12)}`, context);
  const options = { ...SSH_OPTIONS, ControlPath: `"${socket.replaceAll("%", "%%")}"` };
  return [program, ...Object.entries(options).flatMap(([name, value]) => ["-o", `${name}=${value}`])];
}

async function connect(settings: RemoteSettings, target: Target, store: Store): Promise<RemoteShell> {
  const { destination, stateFolder } = settings;
  const env = { ...store.context.env };
  rmSync(join(stateFolder, FAULT_FILE), { force: true });
  writeIfChanged(join(stateFolder, OWN_VARIABLES_FILE), digestsOf(env), 0o600);
  const shell = new RemoteShell(settings, env, false);
  store.whenClosed(() => void shell.close());
  const system = (await shell.run("uname -s", "run uname")).trim().split("\n").at(-1);
  const { unameSystem, cmakeSystem } = toolNamesOf(target);
  if (system === unameSystem || cmakeSystem === "Generic") return shell;
  throw new BuildError(`${destination} runs ${system}, and ${target.name} is for ${unameSystem}`, {
    hint: "Choose a --target for that machine. `build targets` lists them.",
  });
}

const connections = new WeakMap<Store, Map<string, Promise<RemoteShell>>>();

/** Returns how to start the target's programs on `destination`, once it is told where their libraries are. */
export async function openRemote(
  destination: string,
  target: Target,
  place: BuildPlace,
  store: Store,
): Promise<(runtime: Runtime) => { launch: Launch; remote: Remote }> {
  const { context } = store;
  // What the other machine holds is out of the witness's sight.
  context.witness.markIncomplete();
  const id = sha256(JSON.stringify([hostname(), context.cache, destination, place])).slice(0, 16);
  const stateFolder = join(runnersFolder(context.cache), `remote-${id}`);
  const common: RemoteSettings = {
    ...{ ...place, destination, stateFolder, ssh: sshWords(destination, context) },
    remoteFolder: `.cache/crossway-remote/${id}`,
    libraryFolders: [],
    baseLibraries: target.platform.baseLibraries,
    ownSysroot: target.sysroot,
  };
  const opened = connections.get(store) ?? new Map();
  connections.set(store, opened);
  const shell = await remembered(opened, id, () => connect(common, target, store));

  const remote: Remote = {
    buildFolder: place.buildFolder,
    copyAhead: () => new Mirror(common, shell, { ...context.env }).send(dataFiles(common)),
    async fault() {
      // A dead connection makes a test time out before ssh gives up on it.
      const lost = await shell.try(":").then(() => undefined, asBuildError);
      const cause = readTextIfPresent(join(stateFolder, FAULT_FILE));
      const hint = `Check that \`ssh ${destination}\` works, and that it is a machine for ${target.name}.`;
      return lost ?? (cause === undefined ? undefined : new BuildError(cause, { hint }));
    },
  };
  return ({ libraryFolders, env }) => {
    const text = JSON.stringify({ ...common, libraryFolders });
    const file = join(stateFolder, `${sha256(text).slice(0, 16)}.json`);
    writeIfChanged(file, text);
    const argv = [process.execPath, assetPath("dist/ssh.cjs"), file];
    return { remote, launch: { argv, env: { ...env, ...unset("NODE_OPTIONS") }, isRemote: true } };
  };
}
