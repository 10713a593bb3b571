import { realpathSync } from "node:fs";
import { basename, dirname, join, posix, resolve } from "node:path";
import { describeMachine, objectFormatOf } from "../../binary/formats.ts";
import type { Binary } from "../../binary/model.ts";
import { tryReadBinary } from "../../binary/read.ts";
import type { InstallTree, InstallTreeEntry } from "../../outputs/install-tree.ts";
import { checkLinked } from "../../plan/checks.ts";
import { globMatcher } from "../../project/files/globs.ts";
import { BuildError } from "../../system/errors.ts";
import { isInside } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { entryInAnyCase } from "../../toolchain/link-inputs.ts";
import type { Toolchain } from "../../toolchain/model.ts";

export interface LibrarySearch {
  toolchain: Toolchain;
  /** Absolute. Where the build's programs find their libraries. */
  folders: readonly string[];
  /** Names and globs of more libraries that the user's machine has. */
  system: readonly string[];
}

export interface NeededLibraries {
  /** By the path of each program and library: the folders of the tree that it loads from. */
  loadsFrom: Map<string, string[]>;
  /** The libraries, other than the base system's, that are not bundled and must exist on the user's machine. */
  leftOut: string[];
}

/** The folders of this machine that a file's RUNPATH or RPATH stands for. */
function searchedBy({ source }: InstallTreeEntry, { searchPath }: Binary, { root, sysroot }: Toolchain): string[] {
  const real = source !== undefined && statIfPresent(source) ? realpathSync(source) : "";
  const origins = [...new Set([source ?? "", real].map((file) => dirname(file)))];
  const isTargets = sysroot !== undefined && isInside(sysroot, source ?? "");
  return searchPath.filter(Boolean).flatMap((entry) => {
    if (!posix.isAbsolute(entry))
      return origins.map((origin) =>
        resolve(
          root,
          entry.replace(/\$\{?ORIGIN\}?|^@(?:loader|executable)_path/g, () => origin),
        ),
      );
    // The path is one of the target's machine, unless this build wrote it.
    return [...(sysroot === undefined ? [] : [join(sysroot, entry)]), ...(isTargets ? [] : [entry])];
  });
}

function locate(
  name: string,
  user: InstallTreeEntry,
  binary: Binary,
  { folders, toolchain }: LibrarySearch,
  own: readonly string[],
): string | undefined {
  const found = [...own, dirname(user.source ?? ""), ...folders]
    .map((folder) => join(folder, (objectFormatOf(binary).ignoresLibraryCase && entryInAnyCase(folder, name)) || name))
    .filter((file) => statIfPresent(file)?.isFile())
    .flatMap((file) => {
      const headers = tryReadBinary(file);
      return headers ? [{ file, headers }] : [];
    });
  const compatible = found.find(
    ({ headers }) => headers.format === binary.format && headers.machine === binary.machine,
  );
  const [mismatch] = found;
  if (compatible || !mismatch) return compatible?.file;
  throw new BuildError(`${user.path} needs ${name}, but ${mismatch.file} is for ${describeMachine(mismatch.headers)}`, {
    hint: `Replace it with one for ${toolchain.target.name}.`,
  });
}

/** Adds each shared library that the tree's files need, and those that these need in turn. */
export function addNeededLibraries(tree: InstallTree, search: LibrarySearch): NeededLibraries {
  const { toolchain } = search;
  const { target } = toolchain;
  const globs = search.system.map((glob) => globMatcher(glob.toLowerCase(), { dot: true }));
  const isDeclared = (name: string): boolean => globs.some((matches) => matches(name.toLowerCase()));
  // A copy of one of these would be older than the one that the machine's own libraries need.
  const baseLibraries = new RegExp(`^(?:${target.platform.baseLibraries})$`);
  const loadsFrom = new Map<string, string[]>();
  const leftOut = new Set<string>();
  /** By a library's path: the RPATH folders of the files that led to it, which its own libraries may be in too. */
  const inherited = new Map<string, string[]>();

  /** The folder of the tree that has the library, unless it is the system's. */
  const provide = (name: string, user: InstallTreeEntry, binary: Binary): string | undefined => {
    const { rpathOrigin, sharedLibraryFolder, isSystemLibrary } = objectFormatOf(binary);
    if (name.includes("/")) {
      throw new BuildError(`${user.path} loads ${name} by its path, which other machines lack`, {
        hint: `Link that library with -Wl,-soname,${basename(name)}, or name it with -L and -l.`,
      });
    }
    // Without an rpath, the loader looks beside the program, also for what a plug-in needs.
    const usual = !rpathOrigin && /\.exe$/i.test(user.path) ? posix.dirname(user.path) : sharedLibraryFolder;
    const members = rpathOrigin ? tree.members().filter(({ path }) => posix.basename(path) === name) : [];
    const present = tree.find(posix.join(usual, name)) ?? members[0];
    if (present) {
      // A library that was listed as a plain file may depend on other libraries too.
      if (present.link === undefined && !queue.includes(present)) queue.push(present);
      return posix.dirname(present.path);
    }
    const [own, above] = [searchedBy(user, binary, toolchain), inherited.get(user.path) ?? []];
    const source = isDeclared(name) ? undefined : locate(name, user, binary, search, [...own, ...above]);
    // A user's sysroot mirrors the destination machine, so its libraries are not bundled.
    if (source !== undefined && !(target.sysroot && isInside(target.sysroot, source))) {
      const path = posix.join(usual, name);
      inherited.set(path, binary.runpathTagOffset === undefined ? [...own, ...above] : above);
      queue.push(tree.copy({ path, source, isLinked: true }));
      return usual;
    }
    if (isDeclared(name) || (!isSystemLibrary && (source !== undefined || toolchain.sysroot === undefined)))
      leftOut.add(name);
    else if (!isSystemLibrary) {
      throw new BuildError(`${user.path} needs ${name}, which was not found`, {
        hint: 'If the machines that run it have that library, list it under "system" in "dist".',
      });
    }
    return undefined;
  };

  const queue = tree.members().filter(({ isLinked }) => isLinked);
  for (const member of queue) {
    const file = tree.fileOf(member.path);
    const binary = tryReadBinary(file);
    if (!binary || !objectFormatOf(binary).listsNeededFiles) continue;
    if (target.machine !== undefined && binary.machine !== target.machine) {
      throw new BuildError(`${member.source ?? member.path} is for ${describeMachine(binary)}`, {
        hint: `Replace it with one for ${target.name}.`,
      });
    }
    const needed = binary.needed.filter((name) => !baseLibraries.test(name));
    loadsFrom.set(member.path, [...new Set(needed.flatMap((name) => provide(name, member, binary) ?? []))]);
    // `checkLinked` knows which DLLs are part of Windows.
    if (objectFormatOf(binary).isSystemLibrary && /\.exe$|^bin\//i.test(member.path) && !needed.some(isDeclared))
      checkLinked(file, toolchain, []);
  }
  return { loadsFrom, leftOut: [...leftOut].sort() };
}
