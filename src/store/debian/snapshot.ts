import { posix } from "node:path";
import { BuildError } from "../../system/errors.ts";
import { download, fetchBytes, NotFoundError } from "../net/download.ts";
import type { PinnedFile, TransferContext } from "../transfer.ts";
import { snapshotAddress } from "./settings.ts";
import type { OnProgress } from "./transport.ts";

const MAX_ANSWER_BYTES = 8 << 20;

function lookupPath({ name, version, path }: PinnedFile): string {
  const which = `${encodeURIComponent(name)}/${encodeURIComponent(version)}`;
  return path.endsWith(".deb") ? `mr/binary/${which}/binfiles?fileinfo=1` : `mr/package/${which}/srcfiles?fileinfo=1`;
}

/** The service files everything by SHA-1. Its answer is not trusted: the pinned SHA-256 decides. */
function hashesOf(answer: string, fileName: string): string[] {
  try {
    const { fileinfo } = JSON.parse(answer) as { fileinfo: Record<string, { name: string }[]> };
    return Object.entries(fileinfo)
      .filter(([hash, places]) => /^[0-9a-f]{40}$/.test(hash) && places.some(({ name }) => name === fileName))
      .map(([hash]) => hash);
  } catch (error) {
    throw new BuildError(`Debian's snapshot service gave an unreadable answer for ${fileName}`, {
      hint: "Try again later, and check CROSSWAY_DEBIAN_SNAPSHOT if it is set.",
      cause: error,
    });
  }
}

/** Takes a file that has left the mirrors from the service that keeps all that Debian ever published. */
export async function fetchFromSnapshot(
  file: PinnedFile,
  destination: string,
  onBytes: OnProgress,
  context: TransferContext,
): Promise<void> {
  const service = snapshotAddress(context.env);
  if (service === undefined) {
    throw new BuildError(
      `${file.name} ${file.version} is not on the Debian mirror, and CROSSWAY_DEBIAN_SNAPSHOT is none`,
      {
        hint: "Unset it, or run `build package lock --update` to pin the versions that Debian has now.",
      },
    );
  }
  try {
    const answer = await fetchBytes([`${service}/${lookupPath(file)}`], context, MAX_ANSWER_BYTES);
    const urls = hashesOf(answer.toString(), posix.basename(file.path)).map((hash) => `${service}/file/${hash}`);
    if (urls.length > 0) {
      await download({ urls, destination, sha256: file.sha256, size: file.size, onBytes }, context);
      return;
    }
  } catch (error) {
    if (!(error instanceof NotFoundError)) throw error;
  }
  throw new BuildError(`${file.name} ${file.version} is neither on the Debian mirror nor in the snapshot service`, {
    hint: "Run `build package lock` to pin the versions that Debian has now.",
  });
}
