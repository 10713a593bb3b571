import { lstatSync, mkdirSync, readlinkSync, statSync, symlinkSync, unlinkSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join, relative } from "node:path";
import { cachePath } from "../system/cache-folders.ts";
import type { Context } from "../system/context.ts";
import { isInside, makeFolderOnce, unlessMissing, walk } from "../system/files.ts";
import { sha256 } from "../system/hash.ts";
import type { Witness } from "../system/witness.ts";

/** The folders that linkers and loaders search, and those that their links pass through. */
const SEARCHED =
  /^(?:etc(?:\/alternatives)?|usr(?:\/local)?|(?:usr\/(?:local\/)?)?lib(?:32|64)?(?:\/[^/]*-linux-[^/]*|\/gcc(?:-cross)?(?:\/[^/]+){0,2})?)$/;
const LIBRARY = /\.(?:a|so(?:\.[^/]*)?)$/;
const MAX_SCRIPT_BYTES = 2048;

function isThere(path: string): boolean {
  return unlessMissing(() => lstatSync(path, { throwIfNoEntry: false })) !== undefined;
}

/** The relative target for an absolute link at `path` below `root`. A target that only this machine has is kept. */
function targetInside(root: string, path: string, text: string): string {
  if (!isAbsolute(text)) return text;
  const target = isInside(root, text) ? text : join(root, text);
  return isThere(text) && !isThere(target) ? text : relative(dirname(join(root, path)), target) || ".";
}

/** Makes the absolute links in a copy of `original` lead to the copy's own files. */
export function retargetLinksInside(copy: string, original: string): void {
  for (const [path, entry] of walk(copy)) {
    const text = entry.isSymbolicLink() ? readlinkSync(join(copy, path)) : "";
    if (!isAbsolute(text)) continue;
    unlinkSync(join(copy, path));
    symlinkSync(targetInside(original, path, text), join(copy, path));
  }
}

interface SysrootEntry {
  path: string;
  isFile: boolean;
  link: string | undefined;
}

function* entriesOf(sysroot: string, witness: Witness, below = ""): Generator<SysrootEntry> {
  for (const entry of witness.list(join(sysroot, below))) {
    const path = below + entry.name;
    if (entry.isDirectory() && SEARCHED.test(path)) yield* entriesOf(sysroot, witness, `${path}/`);
    else
      yield {
        path,
        isFile: entry.isFile(),
        link: entry.isSymbolicLink() ? readlinkSync(join(sysroot, path)) : undefined,
      };
  }
}

/**
 * The user's sysroot as tools can use it. In a copy of another machine's files, an absolute link leads to this
 * machine's library or to none, and the linker then quietly takes the static one. Such a sysroot is never changed:
 * it is used through a folder of links in the cache.
 */
export function usableSysroot(sysroot: string, { cache, witness }: Context): string {
  const entries = [...entriesOf(sysroot, witness)];
  const leadsOutside = ({ path, link }: SysrootEntry): boolean =>
    link !== undefined &&
    (LIBRARY.test(path) || SEARCHED.test(path)) &&
    isAbsolute(link) &&
    !isInside(sysroot, link) &&
    targetInside(sysroot, path, link) !== link;
  if (!entries.some(leadsOutside)) return sysroot;
  const plan = entries.map(({ path, isFile, link }) => {
    const file = join(sysroot, path);
    // GNU ld reads the paths in a linker script from the sysroot only if the script really lies there.
    const isScript = isFile && LIBRARY.test(path) && statSync(file).size <= MAX_SCRIPT_BYTES;
    const copy = isScript ? witness.read(file) : undefined;
    return { path, copy, text: link === undefined ? file : targetInside(sysroot, path, link) };
  });
  const view = cachePath(cache, "sysroots", sha256(JSON.stringify(plan)).slice(0, 16));
  makeFolderOnce(view, (staged) => {
    for (const { path, copy, text } of plan) {
      mkdirSync(dirname(join(staged, path)), { recursive: true });
      if (copy) writeFileSync(join(staged, path), copy);
      else symlinkSync(text, join(staged, path));
    }
  });
  witness.exists(view);
  return view;
}
