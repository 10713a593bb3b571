import { accessSync, constants, statSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { homeFolder, usableCache } from "./home.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

/** The machine that Crossway runs on, in the words that profiles use. */
export interface Host {
  os: string;
  arch: string;
  /** `linux-x86_64`, `macos-arm64`: what recipes and profiles match on. */
  name: string;
}

const OS_NAMES: Record<string, string> = { darwin: "macos", win32: "windows" };
const ARCH_NAMES: Record<string, string> = { x64: "x86_64", ia32: "i386", arm: "armhf", ppc64: "ppc64el" };

export function hostOf(os: string, arch: string): Host {
  return { os, arch, name: `${os}-${arch}` };
}

/** The kinds of machine that profiles and recipes provide for. */
export const KNOWN_HOSTS: readonly Host[] = ["linux", "macos", "windows"].flatMap((os) =>
  ["x86_64", "arm64"].map((arch) => hostOf(os, arch)),
);

export function currentHost(): Host {
  return hostOf(OS_NAMES[process.platform] ?? process.platform, ARCH_NAMES[process.arch] ?? process.arch);
}

/** A pattern is a host's name, an OS alone, or `*`. */
export function hostMatches(host: Host, patterns: readonly string[]): boolean {
  return patterns.some((pattern) => pattern === "*" || pattern === host.os || pattern === host.name);
}

export function cacheFolder(env: Environment): string {
  if (env.CROSSWAY_CACHE_DIR) return resolve(env.CROSSWAY_CACHE_DIR);
  const parent = userCacheFolder(env);
  return usableCache(parent && join(parent, "crossway"));
}

/** Where this user's programs keep their caches. */
export function userCacheFolder(env: Environment): string | undefined {
  const home = env.HOME || homeFolder();
  if (process.platform === "win32") return env.LOCALAPPDATA || (home && join(home, "AppData", "Local"));
  if (process.platform === "darwin") return home && join(home, "Library", "Caches");
  return env.XDG_CACHE_HOME || (home && join(home, ".cache"));
}

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Those of PATHEXT that can be started. A file with no extension is a script for another system. */
function withExtensions(command: string, env: Environment): string[] {
  const startable = /\.(?:com|exe|bat|cmd)$/i;
  const extensions = (env.PATHEXT ?? ".exe;.bat;.cmd").toLowerCase().split(";");
  return startable.test(command)
    ? [command]
    : extensions.filter((one) => startable.test(one)).map((one) => command + one);
}

/** Every place where a shell would look for `command`, in order. */
export function programCandidates(command: string, env: Environment): string[] {
  const names = process.platform === "win32" ? withExtensions(command, env) : [command];
  if (/[\\/]/.test(command)) return names.map((name) => resolve(name));
  const folders = (env.PATH ?? "/usr/local/bin:/usr/bin:/bin").split(delimiter).filter(Boolean);
  return folders.flatMap((folder) => names.map((name) => resolve(folder, name)));
}

export function findProgram(command: string, env: Environment): string | undefined {
  return programCandidates(command, env).find(isExecutable);
}
