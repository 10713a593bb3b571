import { existsSync, mkdirSync, realpathSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Store } from "../../../store/store.ts";
import { ambientEnv } from "../../../system/context.ts";
import { BuildError } from "../../../system/errors.ts";
import { namesIn, removeTree, writeIfChanged } from "../../../system/files.ts";
import { runProcess } from "../../../system/process.ts";
import { quote, script, words } from "../../../system/shell.ts";
import { fromStore } from "../host-tools.ts";

/** The path by which the sysroot's dynamic programs name their loader. */
export function loaderOf(sysroot: string): string | undefined {
  return ["lib64", "lib"]
    .flatMap((folder) => namesIn(join(sysroot, folder)).map((name) => `/${folder}/${name}`))
    .find((path) => /\/ld(?:-linux|-musl|64)[^/]*\.so\.\d$/.test(path));
}

/** Shows the loader in a private view of its folder, which takes a user namespace. */
function inNamespace(layer: string, loader: string, sysroot: string): string[] {
  const folder = realpathSync(dirname(loader));
  const link = join(layer, basename(loader));
  if (!existsSync(link)) {
    removeTree(layer);
    mkdirSync(layer, { recursive: true });
    symlinkSync(sysroot + loader, link);
  }
  const mount = words(["mount", "-t", "overlay", "overlay", "-o", `lowerdir=${layer}:${folder}`, folder]);
  const asSameUser = `unshare --map-user=${process.getuid?.()} --map-group=${process.getgid?.()}`;
  return ["/usr/bin/env", "unshare", "-Urm", "sh", "-c", `${mount} && exec ${asSameUser} "$@"`, "sh"];
}

/** Has each program that names the loader started by the sysroot's. */
async function underSupervisor(starter: string, loader: string, sysroot: string, store: Store): Promise<string[]> {
  // --offline and --locked may rule the helper out, and most builds start no such program.
  const helper = await fromStore(store, "binfmt", "enclose").catch((error: unknown) => {
    if (!(error instanceof BuildError)) throw error;
  });
  if (!helper) return [];
  // glibc's loader has had this option only since 2.33.
  const naming = loader.includes("musl") ? '--argv0 "$name" ' : "";
  const start = `exec ${quote(sysroot + loader)} ${naming}"$program" "$@"`;
  const located = "case $program in */*) ;; *) program=./$program ;; esac";
  writeIfChanged(starter, script(["program=$1 name=$2", "shift 2", located, start]), 0o755);
  return [helper, starter, "loader", loader, "--"];
}

/**
 * Words to put before a command, so that it can start programs for this processor whose loader the host lacks, as
 * with musl. Where the host refuses both ways, the command runs as it is.
 */
export async function withLoader(wrapperFolder: string, sysroot: string | undefined, store: Store): Promise<string[]> {
  const loader = sysroot && loaderOf(sysroot);
  if (!loader || existsSync(loader)) return [];
  const { env, signal } = store.context;
  const argv = existsSync(dirname(loader)) && inNamespace(join(wrapperFolder, "loader"), loader, sysroot);
  if (argv && (await runProcess({ argv: [...argv, "true"], cwd: "/", env: ambientEnv(env), signal })).code === 0)
    return argv;
  return underSupervisor(join(wrapperFolder, "with-loader"), loader, sysroot, store);
}
