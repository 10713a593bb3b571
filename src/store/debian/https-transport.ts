import { join, posix } from "node:path";
import { download, fetchBytes, redact } from "../net/download.ts";
import { DownloadError } from "../net/failure.ts";
import { notify, type PinnedFile, type TransferContext } from "../transfer.ts";
import { decompress } from "../unpack/decompress.ts";
import { wholeFile } from "../unpack/file-part.ts";
import { checksums, field } from "./control.ts";
import { parseKeyring, verifyRelease } from "./release.ts";
import { readKeyring } from "./settings.ts";
import { describeIndex, type IndexName, MirrorError, type OnProgress, SOURCE, type Transport } from "./transport.ts";

const MAX_RELEASE_BYTES = 8 << 20;
/** In order of preference. */
const COMPRESSIONS = [".xz", ".gz", ""];

function asMirrorError(error: unknown): never {
  if (!(error instanceof DownloadError)) throw error;
  throw new MirrorError(error.message, error.fault, error.reason, { hint: error.hint, cause: error });
}

/** Reaches one mirror directly. Trust runs from the keyring to InRelease, to the index, to each file. */
export class HttpsTransport implements Transport {
  readonly kind = "https";
  readonly label: string;
  readonly #address: string;
  readonly #context: TransferContext;
  readonly #isArchive: boolean;

  constructor(address: string, context: TransferContext, { isArchive = false } = {}) {
    this.label = redact(address);
    this.#address = address;
    this.#context = context;
    this.#isArchive = isArchive;
  }

  async openIndex(index: IndexName, scratch: string, isHasty: boolean): Promise<AsyncIterable<Uint8Array>> {
    const folder = `${this.#address}/dists/${index.release}`;
    const release = await this.#fetchRelease(folder, index.release, isHasty);
    const stem = index.arch === SOURCE ? "main/source/Sources" : `main/binary-${index.arch}/Packages`;
    const listed = checksums(field(release, "SHA256"));
    const [file] = COMPRESSIONS.flatMap((suffix) => listed.filter(({ name }) => name === stem + suffix));
    if (!file) {
      const hint = `This release has these architectures: ${field(release, "Architectures")}.`;
      const message = `The mirror has no package index for ${describeIndex(index)}`;
      throw new MirrorError(message, "missing", "it lacks that architecture", { hint });
    }
    // The copy named by its hash stays right while the mirror is being updated.
    const byHash = `${posix.dirname(stem)}/by-hash/SHA256/${file.sha256}`;
    const paths = field(release, "Acquire-By-Hash") === "yes" ? [byHash, file.name] : [file.name];
    const urls = paths.map((path) => `${folder}/${path}`);
    const destination = join(scratch, "index");
    const request = { urls, destination, sha256: file.sha256, size: file.size, isHasty };
    await download(request, this.#context).catch(asMirrorError);
    return decompress(wholeFile(destination), this.#context.env);
  }

  fetchFile(file: PinnedFile, destination: string, onBytes: OnProgress, isHasty: boolean): Promise<void> {
    const urls = [`${this.#address}/${file.path}`];
    const request = { urls, destination, sha256: file.sha256, size: file.size, onBytes, isHasty };
    return download(request, this.#context).catch(asMirrorError);
  }

  async #fetchRelease(folder: string, name: string, isHasty: boolean): Promise<string> {
    const context = this.#context;
    const keys = await parseKeyring(readKeyring(context.env));
    const signed = await fetchBytes([`${folder}/InRelease`], context, MAX_RELEASE_BYTES, isHasty).catch((error) => {
      if (!(error instanceof DownloadError && error.fault === "missing")) return asMirrorError(error);
      const message = `The mirror has no Debian release "${name}" (${redact(folder)})`;
      throw new MirrorError(message, "missing", "it lacks that release", {
        hint: "Check the release's name, and that CROSSWAY_DEBIAN_MIRROR names the folder that holds dists and pool. For a release that has left the mirrors, CROSSWAY_DEBIAN_ARCHIVE names the archive of old releases.",
        cause: error,
      });
    });
    const release = await verifyRelease(signed.toString(), keys, name);
    // Nobody signs an archived release again, and a frozen copy of a mirror is a fair thing to build from.
    const validUntil = field(release, "Valid-Until");
    if (!this.#isArchive && Date.parse(validUntil) < Date.now()) {
      notify(context, "warning", `${this.label} is out of date: its Debian ${name} expired on ${validUntil}`);
    }
    return release;
  }
}
