import { createReadStream } from "node:fs";
import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { asBuildError, errorMessage } from "../../system/errors.ts";
import { type Environment, findProgram } from "../../system/host.ts";
import { startProcess } from "../../system/spawn.ts";
import { type FilePart, hasMagic } from "./file-part.ts";
import { ArchiveError, damaged } from "./member.ts";

const CHUNK_SIZE = 1 << 16;
const MAX_BZIP2_BURST = 128e6;

/** A stream's error reaches whatever reads from it, and matters to nobody once that has stopped. */
const reportedByReader = (): void => {};

async function* throughProgram(program: string, args: string[], input: Readable): AsyncGenerator<Buffer> {
  // With no environment, settings such as XZ_OPT cannot change what it does.
  const child = startProcess([program, ...args], { env: {}, stdio: ["pipe", "pipe", "pipe"] });
  let complaint = "";
  child.stderr.on("data", (text) => {
    complaint += text;
  });
  const failure = new Promise<Error | undefined>((settle) => {
    child.on("error", settle);
    child.on("close", (status, signal) => {
      if (signal) settle(new ArchiveError(`${program} was ended by ${signal}`));
      else settle(status === 0 ? undefined : damaged(complaint.trim().split("\n")[0] || `${program} failed`));
    });
  });
  pipeline(input, child.stdin, reportedByReader);
  try {
    yield* child.stdout;
    const error = await failure;
    if (error) throw error;
  } finally {
    child.kill();
  }
}

/** The decoder cannot be paused within one write, so its output is gathered, bounded and handed on. */
async function* throughBzip2Package(input: Readable): AsyncGenerator<Buffer> {
  const decoder = (await import("unbzip2-stream")).default();
  const ready: Buffer[] = [];
  decoder.on("error", (error: unknown) => {
    throw error;
  });
  decoder.on("data", (block: Buffer) => {
    ready.push(block);
    if (ready.reduce((sum, { length }) => sum + length, 0) <= MAX_BZIP2_BURST) return;
    throw new ArchiveError("it expands too much for the built-in bzip2 decoder", { hint: "Install bzip2." });
  });
  for await (const chunk of input) {
    decoder.write(chunk);
    yield* ready.splice(0);
  }
  decoder.end();
  yield* ready;
}

/** The host's program is faster. But it may be BusyBox's, or too old for the file, and then it fails at once. */
async function* throughXz(open: () => Readable, size: number, env: Environment): AsyncGenerator<Buffer> {
  const xz = findProgram("xz", env);
  let hasBegun = false;
  try {
    for await (const chunk of xz ? throughProgram(xz, ["-dc", "-T0"], open()) : []) {
      hasBegun = true;
      yield chunk;
    }
  } catch (error) {
    if (hasBegun) throw error;
  }
  if (!hasBegun) yield* (await import("./xz/xz.ts")).decodeXz(open(), size);
}

function decoderOf(part: FilePart, open: () => Readable, env: Environment): AsyncIterable<Buffer> {
  if (hasMagic(part, "\x1f\x8b")) return pipeline(open(), createGunzip({ chunkSize: CHUNK_SIZE }), reportedByReader);
  if (hasMagic(part, "\xfd7zXZ\0")) return throughXz(open, part.size, env);
  if (hasMagic(part, "BZh")) {
    const bzip2 = findProgram("bzip2", env);
    return bzip2 ? throughProgram(bzip2, ["-dc"], open()) : throughBzip2Package(open());
  }
  if (hasMagic(part, "\x28\xb5\x2f\xfd")) {
    throw new ArchiveError("it is compressed with zstd", { hint: "Use a copy compressed with xz, gzip or bzip2." });
  }
  return open();
}

/** The content of `part`, which is plain or compressed with gzip, xz or bzip2. `env` says where to find programs. */
export async function* decompress(part: FilePart, env: Environment): AsyncGenerator<Buffer> {
  if (part.size === 0) return;
  const range = { start: part.start, end: part.start + part.size - 1, highWaterMark: CHUNK_SIZE };
  const inputs: Readable[] = [];
  const open = (): Readable => {
    const input = createReadStream(part.path, range).on("error", reportedByReader);
    inputs.push(input);
    return input;
  };
  try {
    yield* decoderOf(part, open, env);
  } catch (error) {
    throw asBuildError(error) ?? damaged(errorMessage(error));
  } finally {
    for (const input of inputs) input.destroy();
  }
}
