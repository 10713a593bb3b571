import { createHash } from "node:crypto";
import { createReadStream, readSync } from "node:fs";
import { withOpenFile } from "./files.ts";

export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

const chunk = Buffer.allocUnsafe(1 << 18);

/** For sources and objects, where the cost of going through the thread pool outweighs the read. */
export function sha256OfFileSync(path: string): string {
  const hash = createHash("sha256");
  withOpenFile(path, "r", (descriptor) => {
    for (let count = readSync(descriptor, chunk); count > 0; count = readSync(descriptor, chunk)) {
      hash.update(chunk.subarray(0, count));
    }
  });
  return hash.digest("hex");
}

export async function sha256OfFile(path: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const part of createReadStream(path, { highWaterMark: 1 << 18 })) hash.update(part as Buffer);
  return hash.digest("hex");
}
