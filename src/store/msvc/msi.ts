import { damaged } from "../unpack/member.ts";
import { partOf, withinBounds } from "./bounds.ts";
import { compoundStreams } from "./compound-file.ts";

/** A file that an MSI database installs. Its bytes are in a cabinet, under `key`. */
export interface MsiFile {
  key: string;
  /** With forward slashes, from the installation's root. */
  path: string;
  cabinet: string;
}

type Row = (string | number)[];

const NAME_LETTERS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz._";
const [LETTER_PAIRS, SINGLE_LETTERS, TABLE_MARK] = [0x3800, 0x4800, 0x4840];
/** Column types. The low byte is a size. */
const [TEXT, NULLABLE, BINARY, SHORT] = [0x0800, 0x1000, 0x0900, 2];
const MAX_DEPTH = 64;

/** A stream's name packs two letters into one code unit. A table's comes out with `!` in front. */
function unpackName(name: string): string {
  return name.replace(/[\u3800-\u4840]/g, (unit) => {
    const code = unit.charCodeAt(0);
    if (code === TABLE_MARK) return "!";
    const second = code < SINGLE_LETTERS ? NAME_LETTERS.charAt((code - LETTER_PAIRS) >> 6) : "";
    return NAME_LETTERS.charAt(code & 63) + second;
  });
}

function stringsOf(pool: Buffer, data: Buffer): string[] {
  const encoding = pool.readUInt16LE(0) === 65001 ? "utf8" : "latin1";
  const strings = [""];
  for (let at = 4, offset = 0; at < pool.length; at += 4) {
    let length = pool.readUInt16LE(at);
    // A string in use that seems empty is one of over 64 kB, whose length takes the next entry.
    if (length === 0 && pool.readUInt16LE(at + 2) !== 0) {
      at += 4;
      length = pool.readUInt32LE(at);
    }
    strings.push(partOf(data, offset, length).toString(encoding));
    offset += length;
  }
  return strings;
}

function openTables(file: Buffer): (name: string) => Row[] {
  const streams = new Map([...compoundStreams(file)].map(([name, read]) => [unpackName(name), read]));
  const streamOf = (table: string): Buffer => streams.get(`!${table}`)?.() ?? Buffer.alloc(0);
  const pool = streamOf("_StringPool");
  const strings = stringsOf(pool, streamOf("_StringData"));
  const referenceBytes = pool.readInt32LE(0) < 0 ? 3 : 2;
  const widthOf = (type: number): number => {
    if ((type & ~NULLABLE) === BINARY) return 2;
    return type & TEXT ? referenceBytes : (type & 0xff) > SHORT ? 4 : 2;
  };
  const rowsOf = (table: string, types: readonly number[]): Row[] => {
    const bytes = streamOf(table);
    const count = types.length > 0 ? bytes.length / types.reduce((sum, type) => sum + widthOf(type), 0) : 0;
    if (!Number.isInteger(count)) throw damaged(`a part of a row in the table ${table}`);
    const rows = Array.from({ length: count }, (): Row => []);
    // Cells lie column by column, and a number has its top bit flipped so that 0 can mean null.
    let at = 0;
    for (const type of types) {
      const width = widthOf(type);
      for (const row of rows) {
        const cell = bytes.readUIntLE(at, width);
        row.push(type & TEXT ? (strings[cell] ?? "") : cell && cell - 2 ** (width * 8 - 1));
        at += width;
      }
    }
    return rows;
  };
  const columns = rowsOf("_Columns", [TEXT, SHORT, TEXT, SHORT]).sort((a, b) => Number(a[1]) - Number(b[1]));
  return (table) =>
    rowsOf(
      table,
      columns.filter(([owner]) => owner === table).map((column) => Number(column[3])),
    );
}

/** Names are written `short|long`, and a folder's `target:source`. */
function longName(written: unknown): string {
  return String(written).replace(/:.*/s, "").replace(/.*\|/s, "");
}

function readFiles(file: Buffer): MsiFile[] {
  const table = openTables(file);
  const byKey = (name: string): Map<unknown, Row> => new Map(table(name).map((row) => [row[0], row]));
  const [folders, components] = [byKey("Directory"), byKey("Component")];
  const media = table("Media").sort((a, b) => Number(a[1]) - Number(b[1]));
  const pathOf = (folder: unknown, depth = 0): string[] => {
    const [key, parent, name] = folders.get(folder) ?? [];
    if (key === undefined || depth > MAX_DEPTH) throw damaged("a folder that leads to no root");
    return parent === "" || parent === key ? [] : [...pathOf(parent, depth + 1), longName(name)];
  };
  return table("File").map((row) => ({
    key: String(row[0]),
    path: [...pathOf(components.get(row[1])?.[2]), longName(row[2])].filter((part) => part !== ".").join("/"),
    cabinet: String(media.find((disk) => disk[3] && Number(disk[1]) >= Number(row[7]))?.[3] ?? ""),
  }));
}

export function msiFiles(file: Buffer): MsiFile[] {
  return withinBounds(() => readFiles(file));
}
