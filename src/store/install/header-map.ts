import { basename } from "node:path";
import { walk } from "../../system/files.ts";

const HEADER_BYTES = 24;
const BUCKET_BYTES = 12;

function hashOf(key: string): number {
  return [...Buffer.from(key.toLowerCase())].reduce((sum, byte) => sum + byte * 13, 0);
}

/**
 * A clang header map of `folder`. Clang looks keys up without regard to case, which is how `<Windows.h>` finds
 * `windows.h`. Each answer is `FOLDER/path`, relative, so that the store can move: clang then searches for that in
 * the include folders that follow the map, and the folder's parent must be one of them.
 */
export function headerMapOf(folder: string): Buffer {
  const headers = [...walk(folder)].map(([path]) => path);
  const bucketCount = 2 ** Math.ceil(Math.log2(headers.length * 2 + 1));
  const table = Buffer.alloc(HEADER_BYTES + bucketCount * BUCKET_BYTES);
  // Offset 0 marks an empty bucket, so no string may start there.
  const strings = [Buffer.from(`\0${basename(folder)}/\0`)];
  let offset = strings[0]?.length ?? 0;
  for (const header of headers) {
    let bucket = hashOf(header) % bucketCount;
    while (table.readUInt32LE(HEADER_BYTES + bucket * BUCKET_BYTES) !== 0) bucket = (bucket + 1) % bucketCount;
    for (const [field, value] of [offset, 1, offset].entries()) {
      table.writeUInt32LE(value, HEADER_BYTES + bucket * BUCKET_BYTES + field * 4);
    }
    const name = Buffer.from(`${header}\0`);
    strings.push(name);
    offset += name.length;
  }
  table.write("pamh", 0);
  table.writeUInt16LE(1, 4);
  table.writeUInt32LE(table.length, 8);
  table.writeUInt32LE(headers.length, 12);
  table.writeUInt32LE(bucketCount, 16);
  table.writeUInt32LE(Math.max(0, ...strings.map((name) => name.length)) + (strings[0]?.length ?? 0), 20);
  return Buffer.concat([table, ...strings]);
}
