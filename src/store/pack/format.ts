import { statSync } from "node:fs";
import * as z from "zod";
import { BuildError } from "../../system/errors.ts";
import type { Environment } from "../../system/host.ts";
import { isPackageId } from "../receipt.ts";
import { decompress } from "../unpack/decompress.ts";
import { wholeFile } from "../unpack/file-part.ts";
import { ArchiveError, type ArchiveMember, damaged, ExpansionLimit } from "../unpack/member.ts";
import { tarMembers } from "../unpack/tar.ts";

/** A pack is a tar.gz file: this index, then for each package `NAME/ID/` with its records and then `root/`. */
export const INDEX = "crossway-packages.json";
export const FORMAT = 1;
const MAX_RECORD_BYTES = 64e6;

const hash = z.string().regex(/^[0-9a-f]{64}$/);
const indexSchema = z.object({
  format: z.literal(FORMAT),
  host: z.string().regex(/^[\w-]+$/),
  packages: z.array(
    z.object({
      name: z.string().regex(/^\w[^\p{Cc}/\\:]{0,199}$/u),
      id: z.string().refine(isPackageId),
      /** The hashes of the two records. With them a package is known to be whole before the file has ended. */
      receipt: hash,
      manifest: hash,
    }),
  ),
});

export type PackIndex = z.output<typeof indexSchema>;
export type PackEntry = PackIndex["packages"][number];

export function parseRecord<T>(what: string, content: Buffer, schema: z.ZodType<T>): T {
  let data: { format?: unknown } | null;
  try {
    data = JSON.parse(content.toString());
  } catch {
    throw damaged(`${what} is not JSON`);
  }
  if (typeof data?.format === "number" && data.format > FORMAT) {
    throw new ArchiveError(`${what} has format ${data.format}, and this Crossway reads up to ${FORMAT}`, {
      hint: "Update Crossway.",
    });
  }
  const result = schema.safeParse(data, { jitless: true });
  if (result.success) return result.data;
  throw damaged(`${what} has a bad value at ${JSON.stringify(result.error.issues[0]?.path.join("."))}`);
}

/** Goes through a pack once, with one member in view. */
export class PackReader {
  readonly #members: AsyncGenerator<ArchiveMember>;
  #ahead: IteratorResult<ArchiveMember> | undefined;

  constructor(file: string, env: Environment) {
    if (!statSync(file).isFile()) throw new BuildError("it is not a file");
    const part = wholeFile(file);
    this.#members = tarMembers(decompress(part, env), new ExpansionLimit(part.size));
  }

  async peek(): Promise<ArchiveMember | undefined> {
    this.#ahead ??= await this.#members.next();
    return this.#ahead.done ? undefined : this.#ahead.value;
  }

  /** The next member, if its path starts so. */
  async take(prefix: string): Promise<ArchiveMember | undefined> {
    const member = await this.peek();
    if (!member?.path.startsWith(prefix)) return undefined;
    this.#ahead = undefined;
    return member;
  }

  /** The content of the next member, which must be this small file. */
  async record(path: string): Promise<Buffer> {
    const member = await this.take(path);
    if (member?.path !== path || member.kind !== "file") throw damaged(`${path} is missing`);
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of member.content()) {
      size += chunk.length;
      if (size > MAX_RECORD_BYTES) throw damaged(`${path} is too large`);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }

  async index(): Promise<PackIndex> {
    const first = await this.peek().catch((error: unknown) => {
      if (!(error instanceof ArchiveError)) throw error;
    });
    if (first?.path === INDEX) return parseRecord(INDEX, await this.record(INDEX), indexSchema);
    throw new ArchiveError("it was not written by `build package export`, or its start is damaged", {
      hint: "For a toolchain's own archive, unpack it and use `build package install NAME --import-directory DIR`.",
    });
  }

  async close(): Promise<void> {
    await this.#members.return(undefined);
  }
}

/** Undefined if the file does not start as a pack does. */
export async function indexIn(file: string, env: Environment): Promise<PackIndex | undefined> {
  const reader = new PackReader(file, env);
  try {
    return await reader.index();
  } catch (error) {
    if (error instanceof ArchiveError) return undefined;
    throw error;
  } finally {
    await reader.close();
  }
}
