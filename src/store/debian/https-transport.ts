import { join, posix } from "node:path";
import type { Key } from "openpgp";
import { BuildError } from "../../system/errors.ts";
import { download, fetchBytes, NotFoundError, redact } from "../net/download.ts";
import type { PinnedFile, TransferContext } from "../transfer.ts";
import { decompress } from "../unpack/decompress.ts";
import { wholeFile } from "../unpack/file-part.ts";
import { checksums, field } from "./control.ts";
import { parseKeyring, verifyRelease } from "./release.ts";
import { mirrorAddresses, readKeyring } from "./settings.ts";
import { describeIndex, FileGoneError, type IndexName, type OnProgress, SOURCE, type Transport } from "./transport.ts";

const MAX_RELEASE_BYTES = 8 << 20;
/** In order of preference. */
const COMPRESSIONS = [".xz", ".gz", ""];

/** One mirror that is down must not keep a file that the others have dropped from being sought elsewhere. */
function isGone(error: unknown): boolean {
  if (error instanceof NotFoundError) return true;
  return error instanceof BuildError && /the server answered (?:404|410)$/m.test(error.message);
}

/** Reaches a mirror directly. Trust runs from the keyring to InRelease, to the index, to each file. */
export class HttpsTransport implements Transport {
  readonly kind = "https";
  readonly #context: TransferContext;
  #keys: Promise<Key[]> | undefined;

  constructor(context: TransferContext) {
    this.#context = context;
  }

  async openIndex(index: IndexName, scratch: string): Promise<AsyncIterable<Uint8Array>> {
    this.#keys ??= parseKeyring(readKeyring(this.#context.env));
    const keys = await this.#keys;
    const failures: BuildError[] = [];
    // Mirrors are updated at different times, so an index must come from the mirror whose InRelease lists it.
    for (const [number, mirror] of mirrorAddresses(this.#context.env).entries()) {
      try {
        const destination = join(scratch, `index-${number}`);
        await this.#downloadIndex(`${mirror}/dists/${index.release}`, index, keys, destination);
        return decompress(wholeFile(destination), this.#context.env);
      } catch (error) {
        if (!(error instanceof BuildError)) throw error;
        failures.push(error);
      }
    }
    if (failures.length === 1) throw failures[0];
    throw new BuildError(`No mirror could provide the package index of ${describeIndex(index)}`, {
      hint: "Check the network and HTTPS_PROXY, or set CROSSWAY_DEBIAN_MIRROR to a mirror that you can reach.",
      output: failures.map(({ message }) => message).join("\n"),
    });
  }

  async fetchFile(file: PinnedFile, destination: string, onBytes: OnProgress): Promise<void> {
    const urls = mirrorAddresses(this.#context.env).map((mirror) => `${mirror}/${file.path}`);
    try {
      await download({ urls, destination, sha256: file.sha256, size: file.size, onBytes }, this.#context);
    } catch (error) {
      throw isGone(error) ? new FileGoneError(file, error) : error;
    }
  }

  async #fetchRelease(folder: string, release: string, keys: Key[]): Promise<string> {
    try {
      const inRelease = await fetchBytes([`${folder}/InRelease`], this.#context, MAX_RELEASE_BYTES);
      return await verifyRelease(inRelease.toString(), keys, release);
    } catch (error) {
      if (!(error instanceof NotFoundError)) throw error;
      throw new BuildError(`The mirror has no Debian release "${release}" (${redact(folder)})`, {
        hint: "Check the release's name, and that CROSSWAY_DEBIAN_MIRROR names the folder that holds dists and pool.",
        cause: error,
      });
    }
  }

  async #downloadIndex(folder: string, index: IndexName, keys: Key[], destination: string): Promise<void> {
    const release = await this.#fetchRelease(folder, index.release, keys);
    const stem = index.arch === SOURCE ? "main/source/Sources" : `main/binary-${index.arch}/Packages`;
    const listed = checksums(field(release, "SHA256"));
    const [file] = COMPRESSIONS.flatMap((suffix) => listed.filter(({ name }) => name === stem + suffix));
    if (!file) {
      throw new BuildError(`The mirror has no package index for ${describeIndex(index)}`, {
        hint: `This release has these architectures: ${field(release, "Architectures")}.`,
      });
    }
    // The copy named by its hash stays right while the mirror is being updated.
    const byHash = `${posix.dirname(stem)}/by-hash/SHA256/${file.sha256}`;
    const paths = field(release, "Acquire-By-Hash") === "yes" ? [byHash, file.name] : [file.name];
    const urls = paths.map((path) => `${folder}/${path}`);
    await download({ urls, destination, sha256: file.sha256, size: file.size }, this.#context);
  }
}
