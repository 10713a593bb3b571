import { createReadStream } from "node:fs";
import { pipeline, type Readable } from "node:stream";
import { ReadableStream } from "node:stream/web";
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

async function* throughXzPackage(input: Readable): AsyncGenerator<Buffer> {
  const library = await import("xz-decompress");
  // Node finds no named exports in this package, while a bundler does.
  const { XzReadableStream } = library.default ?? library;
  // Unlike `Readable.toWeb`, this reads only as fast as it is asked to.
  for await (const chunk of new XzReadableStream(ReadableStream.from(input))) {
    yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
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

function decoderOf(part: FilePart, input: Readable, env: Environment): AsyncIterable<Buffer> {
  if (hasMagic(part, "\x1f\x8b")) return pipeline(input, createGunzip({ chunkSize: CHUNK_SIZE }), reportedByReader);
  if (hasMagic(part, "\xfd7zXZ\0")) {
    const xz = findProgram("xz", env);
    return xz ? throughProgram(xz, ["-dc", "-T0"], input) : throughXzPackage(input);
  }
  if (hasMagic(part, "BZh")) {
    const bzip2 = findProgram("bzip2", env);
    return bzip2 ? throughProgram(bzip2, ["-dc"], input) : throughBzip2Package(input);
  }
  if (hasMagic(part, "\x28\xb5\x2f\xfd")) {
    throw new ArchiveError("it is compressed with zstd", { hint: "Use a copy compressed with xz, gzip or bzip2." });
  }
  return input;
}

/** The content of `part`, which is plain or compressed with gzip, xz or bzip2. `env` says where to find programs. */
export async function* decompress(part: FilePart, env: Environment): AsyncGenerator<Buffer> {
  if (part.size === 0) return;
  const end = part.start + part.size - 1;
  const input = createReadStream(part.path, { start: part.start, end, highWaterMark: CHUNK_SIZE });
  input.on("error", reportedByReader);
  try {
    yield* decoderOf(part, input, env);
  } catch (error) {
    throw asBuildError(error) ?? damaged(errorMessage(error));
  } finally {
    input.destroy();
  }
}
