import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { decompress } from "../../src/store/unpack/decompress.ts";
import { wholeFile } from "../../src/store/unpack/file-part.ts";
import { scratch } from "./scratch.ts";

/** What the opcodes of calls, and near targets, are made of on the processors that xz has filters for. */
const TELLING = Buffer.from("0000000000ffffffe8e8e9eb484b01407ff0f8949790ef171797311310165003", "hex");

/** Dense with what looks like calls, overlapping ones too, so that it reaches the rare cases of each filter. */
export function codeLike(size) {
  const noise = createHash("shake256", { outputLength: size + 1 })
    .update("code")
    .digest();
  return Buffer.from(noise.subarray(1).map((byte, at) => (noise[at] < 224 ? TELLING[byte & 31] : byte)));
}

export const packed = (input, options, xz = "xz") => execFileSync(xz, options.split(" "), { input, maxBuffer: 1e9 });

/** With the built-in decoder, unless `env` shows an xz. */
export async function unpacked(file, env = { PATH: "" }) {
  const chunks = [];
  for await (const chunk of decompress(wholeFile(join(scratch({ file }), "file")), env)) chunks.push(chunk);
  return Buffer.concat(chunks);
}
