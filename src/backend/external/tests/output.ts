import { closeSync, existsSync, openSync, readSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";
import type { TestResult } from "../../../system/events.ts";

const CHUNK_BYTES = 1 << 20;
const LONGEST_SEPARATOR = 32;
/** Characters that are read from each end of one test's output. */
const READ_FROM_EACH_END = 1 << 20;
/** Bytes that a result keeps of a stream, at most and at least. */
const [MOST_KEPT, LEAST_KEPT] = [512 << 10, 1 << 10];
/** Bytes that the failed tests of a run share. The others share as much again. */
const SHARED_BYTES = 8 << 20;

/** Cuts only between JSON's escapes, so that the rest still parses. */
function withoutMiddle(text: string): string {
  if (text.length <= 2 * READ_FROM_EACH_END) return text;
  let end = READ_FROM_EACH_END;
  const lastEscape = text.lastIndexOf("\\", end - 1);
  if (lastEscape >= end - 6) end = lastEscape;
  while (text[end - 1] === "\\") end--;
  return `${text.slice(0, end)} [...] ${text.slice(-READ_FROM_EACH_END).replace(/^[\\"]+/, "")}`;
}

/** The parts of a file between separators. A long part loses its middle, so a report of any size can be read. */
export function* readParts(file: string, separator?: RegExp): Generator<string> {
  if (!existsSync(file)) return;
  const descriptor = openSync(file, "r");
  try {
    const [chunk, decoder] = [Buffer.allocUnsafe(CHUNK_BYTES), new StringDecoder("utf8")];
    let rest = "";
    for (let size = readSync(descriptor, chunk); size > 0; size = readSync(descriptor, chunk)) {
      // A separator may begin in the chunk before.
      const text = rest.slice(-LONGEST_SEPARATOR) + decoder.write(chunk.subarray(0, size));
      const parts = separator ? text.split(separator) : [text];
      parts[0] = rest.slice(0, -LONGEST_SEPARATOR) + parts[0];
      rest = withoutMiddle(parts.pop() ?? "");
      yield* parts;
    }
    yield rest + decoder.end();
  } finally {
    closeSync(descriptor);
  }
}

/** A slice of a string keeps the whole alive. This copy does not. */
export function detached(text: string): string {
  return Buffer.from(text).toString();
}

function shortened(text: string, kept: number): string {
  const bytes = Buffer.from(text);
  if (bytes.length <= kept) return bytes.toString();
  const half = kept >> 1;
  // It decides the result of a test that is meant to fail.
  const finding = text.split("\n").find((line) => /^SUMMARY: \w+Sanitizer: |:\d+: runtime error: /.test(line));
  const middle = [`[${bytes.length - 2 * half} bytes left out]`, ...(finding ? [finding.slice(0, LEAST_KEPT)] : [])];
  return detached([bytes.subarray(0, half), ...middle, bytes.subarray(-half)].join("\n"));
}

/** Shortens the results of one run of `count` tests as they are read, so that their total size is bounded. */
export function outputLimiter(count: number): (result: TestResult) => TestResult {
  let leftForFailures = SHARED_BYTES;
  return (result) => {
    const hasFailed = result.status === "failed";
    const share = Math.max(SHARED_BYTES / count / 2, hasFailed ? leftForFailures / 4 : 0);
    const kept = Math.min(MOST_KEPT, Math.max(LEAST_KEPT, share));
    const [stdout, stderr] = [result.stdout, result.stderr].map((text) => text && shortened(text, kept));
    if (hasFailed) leftForFailures -= (stdout?.length ?? 0) + (stderr?.length ?? 0);
    return { ...result, message: result.message && detached(result.message), stdout, stderr };
  };
}
