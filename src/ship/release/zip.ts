import { promisify } from "node:util";
import { crc32, deflateRaw } from "node:zlib";
import { BuildError } from "../../system/errors.ts";

export interface Entry {
  /** A folder's ends with a slash. */
  path: string;
  kind: "file" | "folder" | "link";
  mode: number;
  /** For a link, where it leads. */
  content(): Buffer;
}

const [LOCAL_HEADER, CENTRAL_HEADER, END_RECORD] = [0x04034b50, 0x02014b50, 0x06054b50];
const [STORED, DEFLATED] = [0, 8];
const [VERSION, MADE_ON_UNIX, NAMES_IN_UTF8, EXTENDED_TIME] = [20, 0x300, 0x800, 0x5455];
const UNIX_TYPES = { file: 0o100000, folder: 0o040000, link: 0o120000 };
const DOS_FOLDER = 0x10;

type Field = [bytes: 1 | 2 | 4, value: number];

function record(...fields: Field[]): Buffer {
  return Buffer.concat(
    fields.map(([bytes, value]) => {
      if (value >= 256 ** bytes) throw tooLarge();
      const field = Buffer.alloc(bytes);
      field.writeUIntLE(value, 0, bytes);
      return field;
    }),
  );
}

function tooLarge(): BuildError {
  return new BuildError("a zip archive holds at most 65,534 files and 4 GB", { hint: 'List less under "dist".' });
}

/** The format knows no time zone and no year before 1980. */
function dosTime(time: number): Field[] {
  const at = new Date(Math.max(time * 1000, Date.UTC(1980, 0)));
  return [
    [2, (at.getUTCHours() << 11) | (at.getUTCMinutes() << 5) | (at.getUTCSeconds() >> 1)],
    [2, ((at.getUTCFullYear() - 1980) << 9) | ((at.getUTCMonth() + 1) << 5) | at.getUTCDate()],
  ];
}

export async function* zipOf(entries: readonly Entry[], time: number): AsyncGenerator<Buffer> {
  if (entries.length >= 0xffff) throw tooLarge();
  const extra = record([2, EXTENDED_TIME], [2, 5], [1, 1], [4, time]);
  const directory: Buffer[] = [];
  let offset = 0;
  for (const { path, kind, mode, content } of entries) {
    const [name, plain] = [Buffer.from(path), content()];
    const deflated = await promisify(deflateRaw)(plain);
    const body = deflated.length < plain.length ? deflated : plain;
    const shared = record(
      [2, VERSION],
      [2, NAMES_IN_UTF8],
      [2, body === plain ? STORED : DEFLATED],
      ...dosTime(time),
      [4, crc32(plain)],
      [4, body.length],
      [4, plain.length],
      [2, name.length],
      [2, extra.length],
    );
    const attributes = (UNIX_TYPES[kind] | mode) * 0x10000 + (kind === "folder" ? DOS_FOLDER : 0);
    const place = record([2, 0], [2, 0], [2, 0], [4, attributes], [4, offset]);
    directory.push(record([4, CENTRAL_HEADER], [2, MADE_ON_UNIX | VERSION]), shared, place, name, extra);
    const header = Buffer.concat([record([4, LOCAL_HEADER]), shared, name, extra]);
    yield header;
    yield body;
    offset += header.length + body.length;
  }
  const listing = Buffer.concat(directory);
  const count: Field = [2, entries.length];
  yield listing;
  yield record([4, END_RECORD], [2, 0], [2, 0], count, count, [4, listing.length], [4, offset], [2, 0]);
}
