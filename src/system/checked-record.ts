// JSON files with a checksum, for records in which one wrong digit would still parse and then mislead.
import { readFileSync } from "node:fs";
import { writeAtomically } from "./files.ts";

const headFor = (sum: number): string => `{"sum":"${(sum >>> 0).toString(16).padStart(8, "0")}",`;
const HEAD_BYTES = headFor(0).length;

/** Each step is reversible, so damage to one word always shows. `crypto` is too slow to load at start-up. */
function sumOf(bytes: Buffer): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let [sum, at] = [bytes.length, 0];
  for (; at + 4 <= bytes.length; at += 4) sum = Math.imul(sum ^ (sum >>> 15) ^ view.getInt32(at, true), 0x2c1b3c6d);
  for (; at < bytes.length; at++) sum = Math.imul(sum ^ view.getUint8(at), 0x2c1b3c6d);
  return sum;
}

/** Returns the file's size. */
export function writeChecked<T extends { format: number }>(path: string, record: T): number {
  const body = Buffer.from(JSON.stringify(record).slice(1));
  writeAtomically(path, Buffer.concat([Buffer.from(headFor(sumOf(body))), body]));
  return HEAD_BYTES + body.length;
}

/** Undefined if the file is missing, damaged or in another format. */
export function readChecked<T extends { format: number }>(path: string, format: T["format"]): T | undefined {
  try {
    const bytes = readFileSync(path);
    if (bytes.toString("latin1", 0, HEAD_BYTES) !== headFor(sumOf(bytes.subarray(HEAD_BYTES)))) return undefined;
    const record = JSON.parse(bytes.toString()) as T;
    return record.format === format ? record : undefined;
  } catch {
    return undefined;
  }
}
