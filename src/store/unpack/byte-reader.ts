import { damaged } from "./member.ts";

/** Hands out exact counts of bytes from chunks of any size. */
export class ByteReader {
  readonly #chunks: AsyncIterator<Buffer>;
  #chunk: Buffer = Buffer.alloc(0);
  #offset = 0;
  #position = 0;

  constructor(chunks: AsyncIterator<Buffer>) {
    this.#chunks = chunks;
  }

  get position(): number {
    return this.#position;
  }

  /** At least one byte and at most `count`. */
  async readSome(count: number): Promise<Buffer> {
    while (this.#offset === this.#chunk.length) {
      const next = await this.#chunks.next();
      if (next.done) throw damaged("it ends too early");
      [this.#chunk, this.#offset] = [next.value, 0];
    }
    const bytes = this.#chunk.subarray(this.#offset, this.#offset + count);
    this.#offset += bytes.length;
    this.#position += bytes.length;
    return bytes;
  }

  async *readUpTo(position: number): AsyncGenerator<Buffer> {
    while (this.#position < position) yield await this.readSome(position - this.#position);
  }

  async skipTo(position: number): Promise<void> {
    while (this.#position < position) await this.readSome(position - this.#position);
  }

  async read(count: number): Promise<Buffer> {
    const end = this.#position + count;
    const parts: Buffer[] = [];
    while (this.#position < end) parts.push(await this.readSome(end - this.#position));
    return parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts);
  }
}
