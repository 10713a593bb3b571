import { join, posix } from "node:path";
import { tryReadBinary } from "../../binary/read.ts";
import type { InstallTree } from "../../outputs/install-tree.ts";
import { quote, textOf } from "../../system/shell.ts";

/**
 * The kernel takes a loader by its absolute path only, so a dynamic musl program cannot name one in its own tree.
 * Adds that loader, and beside each such program a script that starts it there. Returns the scripts' paths.
 */
export function addMuslLaunchers(tree: InstallTree, sysroot: string | undefined): string[] {
  return tree.members().flatMap(({ path, isLinked }) => {
    const loader = isLinked ? tryReadBinary(tree.fileOf(path))?.loader : undefined;
    if (sysroot === undefined || !loader?.includes("/ld-musl-")) return [];
    const shipped = tree.copy({ path: `lib/${posix.basename(loader)}`, source: join(sysroot, loader) });
    const toLoader = posix.relative(posix.dirname(`/${path}`), `/${shipped.path}`);
    const script = [
      "#!/bin/sh",
      "# Starts the program on a machine that has no musl.",
      'here=$(dirname -- "$(readlink -f -- "$0")")',
      `exec "$here"/${quote(toLoader)} "$here"/${quote(posix.basename(path))} "$@"`,
    ];
    return tree.write(`${path}.sh`, textOf(script), { isExecutable: true }).path;
  });
}
