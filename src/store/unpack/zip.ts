import { isUtf8 } from "node:buffer";
import { text } from "node:stream/consumers";
import { crc32 } from "node:zlib";
import type { Entry, ZipFile } from "yauzl";
import { asBuildError, errorMessage } from "../../system/errors.ts";
import { MAX_PATH_LENGTH } from "./confined-paths.ts";
import { type ArchiveMember, damaged, type ExpansionLimit, refused } from "./member.ts";

/** Unix and macOS, in the high byte of "version made by". Only they store a mode. */
const UNIX_MAKERS = [3, 19];
/** By the top four bits of a mode. */
const KINDS: Record<number, ArchiveMember["kind"]> = { 0: "file", 4: "folder", 8: "file", 10: "symlink" };
const UTF8_FLAG = 0x800;

const asFault = (error: unknown): Error => asBuildError(error) ?? damaged(errorMessage(error));

async function* checkedContent(zip: ZipFile, entry: Entry, path: string): AsyncGenerator<Buffer> {
  let checksum = 0;
  try {
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
  } catch (error) {
    throw asFault(error);
  }
  if (checksum !== entry.crc32) throw damaged(`a wrong checksum for ${JSON.stringify(path)}`);
}

async function memberOf(zip: ZipFile, entry: Entry, path: string): Promise<ArchiveMember> {
  const mode = UNIX_MAKERS.includes(entry.versionMadeBy >> 8) ? entry.externalFileAttributes >>> 16 : 0;
  const kind = path.endsWith("/") ? "folder" : (KINDS[mode >> 12] ?? "special");
  if (entry.isEncrypted()) throw refused(path, "is encrypted");
  if (kind === "symlink" && entry.uncompressedSize > MAX_PATH_LENGTH) throw refused(path, "is an overlong link");
  const content = (): AsyncGenerator<Buffer> => checkedContent(zip, entry, path);
  const linkTarget = kind === "symlink" ? await text(content()) : "";
  return { kind, path, mode: mode || undefined, modified: entry.getLastModDate(), linkTarget, content };
}

export async function* zipMembers(archive: string, limit: ExpansionLimit): AsyncGenerator<ArchiveMember> {
  const yauzl = await import("yauzl");
  let zip: ZipFile | undefined;
  try {
    // Names are decoded here, so that a bad one is refused in the same words as in a tar archive.
    zip = await yauzl.openPromise(archive, { autoClose: false, decodeStrings: false });
    for await (const entry of zip.eachEntry()) {
      limit.countMember(entry.uncompressedSize);
      const { generalPurposeBitFlag, fileNameRaw, extraFields } = entry;
      // Unix tools write UTF-8 names without saying so.
      const flags = isUtf8(fileNameRaw) ? generalPurposeBitFlag | UTF8_FLAG : generalPurposeBitFlag;
      yield await memberOf(zip, entry, yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false));
    }
  } catch (error) {
    throw asFault(error);
  } finally {
    zip?.close();
  }
}
