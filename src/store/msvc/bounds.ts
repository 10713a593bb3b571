import { damaged } from "../unpack/member.ts";

/** Runs a reader whose offsets come from the file. A Buffer throws a RangeError for one that lies outside it. */
export function withinBounds<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof RangeError ? damaged("a field points outside it") : error;
  }
}

/** Unlike `subarray`, never shorter than asked. */
export function partOf(bytes: Buffer, start: number, length: number): Buffer {
  if (start + length > bytes.length) throw damaged("a field points outside it");
  return bytes.subarray(start, start + length);
}
