import { resolve } from "node:path";
import { asBuildError, BuildError } from "../../system/errors.ts";
import type { Environment } from "../../system/host.ts";
import { memberPath } from "./confined-paths.ts";
import { AR_MAGIC, dataOfDeb } from "./deb.ts";
import { decompress } from "./decompress.ts";
import { hasMagic, wholeFile } from "./file-part.ts";
import { type ArchiveMember, ExpansionLimit, refused } from "./member.ts";
import { settleLinks } from "./settle-links.ts";
import { tarMembers } from "./tar.ts";
import { TreeWriter } from "./tree-writer.ts";
import { zipMembers } from "./zip.ts";

export interface UnpackOptions {
  /** How many leading folders to take off each path. A leading `./` does not count. */
  strip?: number;
  /** Asked about each file and link, by its stripped path. With it, empty folders are left out. */
  keep?: (path: string) => boolean;
  /** `rebase` reads an absolute link as if the destination were the root. The default refuses it. */
  absoluteLinks?: "rebase" | "refuse";
  /** More is to come in the same tree, so the caller calls `settleLinks`. */
  isPart?: boolean;
  signal?: AbortSignal;
  /** Where to look for `xz` and `bzip2`. The default is this process's environment. */
  env?: Environment;
}

async function* untilAborted(chunks: AsyncGenerator<Buffer>, signal?: AbortSignal): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    signal?.throwIfAborted();
    yield chunk;
  }
}

function membersOf(archive: string, { env = process.env, signal }: UnpackOptions): AsyncIterable<ArchiveMember> {
  const file = wholeFile(archive);
  const limit = new ExpansionLimit(file.size);
  if (hasMagic(file, "PK\x03\x04") || hasMagic(file, "PK\x05\x06")) return zipMembers(archive, limit);
  const tar = hasMagic(file, AR_MAGIC) ? dataOfDeb(file) : file;
  return tarMembers(untilAborted(decompress(tar, env), signal), limit);
}

async function writeMembers(
  members: AsyncIterable<ArchiveMember>,
  tree: TreeWriter,
  options: UnpackOptions,
): Promise<void> {
  const { strip = 0, keep, signal } = options;
  for await (const member of members) {
    signal?.throwIfAborted();
    const path = memberPath(member.path, strip);
    if (path === "") continue;
    if (member.kind === "special") throw refused(member.path, "is a device or another special file");
    if (member.kind === "folder") tree.addFolder(path, member, keep === undefined);
    else if (keep && !keep(path)) continue;
    else if (member.kind === "file") await tree.addFile(path, member);
    else if (member.kind === "symlink") tree.addSymlink(path, member);
    else tree.addHardLink(path, memberPath(member.linkTarget, strip), member);
  }
  tree.finish();
}

/** Unpacks a deb, zip or tar archive. After a failure, the caller removes what is in `destination`. */
export async function unpack(archive: string, destination: string, options: UnpackOptions = {}): Promise<void> {
  try {
    const members = membersOf(archive, options);
    await writeMembers(members, new TreeWriter(destination, options.absoluteLinks === "rebase"), options);
    if (!options.isPart) settleLinks(resolve(destination));
  } catch (error) {
    options.signal?.throwIfAborted();
    const failure = asBuildError(error);
    if (!failure) throw error;
    throw new BuildError(`Cannot unpack ${archive}: ${failure.message}`, { hint: failure.hint, cause: error });
  }
}
