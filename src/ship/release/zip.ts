import { createWriteStream } from "node:fs";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";

export interface ArchiveEntry {
  /** A folder's path ends with a slash. */
  path: string;
  kind: "file" | "folder" | "link";
  mode: number;
  /** For a link, its target. */
  content(): Buffer;
}

const UNIX_TYPES = { file: 0o100000, folder: 0o040000, link: 0o120000 };

/** The MS-DOS date has no time zone and starts in 1980. The library would write local time, so it is given UTC. */
function dosDateOf(time: number): number {
  const at = new Date(Math.max(time * 1000, Date.UTC(1980, 0)));
  const day = ((at.getUTCFullYear() - 1980) << 9) | ((at.getUTCMonth() + 1) << 5) | at.getUTCDate();
  return day * 0x10000 + ((at.getUTCHours() << 11) | (at.getUTCMinutes() << 5) | (at.getUTCSeconds() >> 1));
}

/** Writes the same bytes for the same entries and `time`, which is in seconds since 1970. Uses ZIP64 where it must. */
export async function writeZip(
  file: string,
  entries: readonly ArchiveEntry[],
  time: number,
  signal: AbortSignal,
): Promise<void> {
  const { ZipWriter } = await import("@zip.js/zip.js/lib/zip-core-writer.js");
  const { readable, writable } = new TransformStream<Uint8Array>();
  const zip = new ZipWriter(writable, {
    lastModDate: new Date(time * 1000),
    rawLastModDate: dosDateOf(time),
    // Sizes go before each file's data, where tools that read a zip as a stream need them.
    dataDescriptor: false,
    useUnicodeFileNames: true,
    useWebWorkers: false,
  });
  const output = Readable.fromWeb(readable);
  const addAll = async (): Promise<void> => {
    for (const { path, kind, mode, content } of entries) {
      signal.throwIfAborted();
      const bytes = content();
      const data = bytes.length > 0 ? { readable: new Blob([bytes]).stream(), size: bytes.length } : undefined;
      await zip.add(path, data, { directory: kind === "folder", unixMode: UNIX_TYPES[kind] | mode });
    }
    await zip.close();
  };
  addAll().catch((error: Error) => output.destroy(error));
  await pipeline(output, createWriteStream(file), { signal });
}
