import { existsSync, mkdirSync, realpathSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { namesIn, removeTree, writeIfChanged } from "../../../system/files.ts";
import { quote, script, words } from "../../../system/shell.ts";

/** The path by which the sysroot's dynamic programs name their loader. */
export function loaderOf(sysroot: string): string | undefined {
  return ["lib64", "lib"]
    .flatMap((folder) => namesIn(join(sysroot, folder)).map((name) => `/${folder}/${name}`))
    .find((path) => /\/ld(?:-linux|-musl|64)[^/]*\.so\.\d$/.test(path));
}

/**
 * Words to put before a command, so that it can start programs for this processor whose loader the host lacks, as
 * with musl. The loader shows in a private view of its folder. Where the host refuses that, the command runs as it is.
 */
export function withLoader(wrapperFolder: string, sysroot: string | undefined): string[] {
  const loader = sysroot && loaderOf(sysroot);
  if (!loader || existsSync(loader) || !existsSync(dirname(loader))) return [];
  const [layer, folder] = [join(wrapperFolder, "loader"), realpathSync(dirname(loader))];
  const link = join(layer, basename(loader));
  if (!existsSync(link)) {
    removeTree(layer);
    mkdirSync(layer, { recursive: true });
    symlinkSync(sysroot + loader, link);
  }
  const mount = words(["mount", "-t", "overlay", "overlay", "-o", `lowerdir=${layer}:${folder}`, folder]);
  const asSameUser = `unshare --map-user=${process.getuid?.()} --map-group=${process.getgid?.()}`;
  const inside = `unshare -Urm sh -c ${quote(`${mount} && exec ${asSameUser} "$@"`)} sh`;
  const path = join(wrapperFolder, "with-loader");
  writeIfChanged(path, script([`${inside} true 2>/dev/null && exec ${inside} "$@"`, 'exec "$@"']), 0o755);
  return [path];
}
