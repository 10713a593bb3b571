import { writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Store } from "../../store/store.ts";
import { cachePath } from "../../system/cache-folders.ts";
import { ambientEnv, type Context, pickEnv } from "../../system/context.ts";
import { makeFolderOnce, namesIn } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { findTool, onHost } from "./host-tools.ts";

const HOST_VARIABLES = ["PKG_CONFIG_PATH", "PKG_CONFIG_LIBDIR", "PKG_CONFIG_SYSROOT_DIR"];

function foldersBelow(prefix: string, { target }: Toolchain): string[] {
  const libraries = [`lib/${target.vars.multiarch ?? target.triple}`, "lib64", "lib", "share"];
  return libraries.map((folder) => join(prefix, folder, "pkgconfig"));
}

/** A `.pc` file with its absolute paths moved below the sysroot. */
export function rootedIn(sysroot: string, text: string): string {
  const root = sysroot.replace(/[\s"'#\\]/g, "\\$&");
  const isOutside = (line: string, at: number): boolean => !line.startsWith(root, at);
  return text.replace(/^(?:[\w.]+\s*=|(?:Cflags|Libs)[\w.]*:).*/gim, (line) =>
    line.replace(/(?<=^[\w.]+\s*=\s*|[\s:=]-[IL]|-isystem|\s)\//g, (slash, at: number) =>
      isOutside(line, at) ? root + slash : slash,
    ),
  );
}

/**
 * A folder of the sysroot's `.pc` files, rewritten to point into it. PKG_CONFIG_SYSROOT_DIR would move the paths of
 * the prefixes as well, and would leave variables such as `includedir` pointing at the host.
 */
function rootedCopies(sysroot: string, toolchain: Toolchain, { cache, witness }: Context): string {
  const files = new Map<string, string>();
  for (const folder of ["usr/local", "usr", "."].flatMap((prefix) => foldersBelow(join(sysroot, prefix), toolchain))) {
    witness.stat(folder);
    for (const name of namesIn(folder).filter((one) => one.endsWith(".pc") && !files.has(one))) {
      const text = witness.read(join(folder, name))?.toString();
      const expanded = text?.replaceAll(/\$\{pcfiledir\}/g, () => folder);
      if (expanded !== undefined) files.set(name, rootedIn(sysroot, expanded));
    }
  }
  const copies = cachePath(cache, "pkgconfig", sha256(JSON.stringify([...files])).slice(0, 16));
  if (files.size === 0) return copies;
  makeFolderOnce(copies, (staged) => {
    for (const [name, text] of files) writeFileSync(join(staged, name), text);
  });
  return copies;
}

/** On a host with none and no download of one, what to tell a build that asks. Most can do without, as they would there. */
export function withoutPkgConfig({ context, recipes }: Store): string | undefined {
  const { route, remedy } = recipes.get("pkgconf");
  if (route || onHost("pkg-config", context) || onHost("pkgconf", context)) return undefined;
  return `the build looks for pkg-config, which this machine lacks. ${remedy}`;
}

/**
 * pkg-config for a target: it sees the prefixes, then the sysroot, and the host's files only for the host's own
 * compiler. `env` is the whole environment. Paths in its answers are complete, with spaces escaped as for sh.
 */
export async function pkgConfigFor(
  toolchain: Toolchain,
  prefixes: readonly string[],
  store: Store,
): Promise<{ argv: string[]; env: Record<string, string> }> {
  const { context } = store;
  const argv = [onHost("pkg-config", context) ?? (await findTool("pkgconf", "0", store))];
  const named = prefixes.flatMap((prefix) => foldersBelow(prefix, toolchain));
  if (toolchain.target.driver?.isHostOwn) {
    const own = pickEnv(context.env, HOST_VARIABLES);
    const PKG_CONFIG_PATH = [...named, own.PKG_CONFIG_PATH].filter(Boolean).join(delimiter);
    return { argv, env: { ...ambientEnv(context.env), ...own, PKG_CONFIG_PATH } };
  }
  const { sysroot } = toolchain;
  const PKG_CONFIG_LIBDIR = sysroot ? rootedCopies(sysroot, toolchain, context) : cachePath(context.cache, "pkgconfig");
  return { argv, env: { ...ambientEnv(context.env), PKG_CONFIG_PATH: named.join(delimiter), PKG_CONFIG_LIBDIR } };
}
