import { posix } from "node:path";
import * as z from "zod";
import { text } from "../../project/schema/primitives.ts";
import { allFinished } from "../../system/pool.ts";
import { type PackageSource, placement } from "./source.ts";

const schema = z.strictObject({ url: text, sha256: text, version: text, strip: z.number().default(1), ...placement });

/** An archive at a fixed URL, whose hash the recipe states. */
export const releaseArchive: PackageSource<z.output<typeof schema>> = {
  key: "url",
  schema,
  lockKey: ({ url, sha256 }) => ({ label: "archive", fields: [url, sha256] }),
  pin: async ({ url, version, sha256 }) => [{ name: posix.basename(url), version, path: url, sha256 }],
  async fetch(files, { context, onBytes }) {
    const { fetchRelease } = await import("../net/release.ts");
    return allFinished(files.map((file) => fetchRelease(file, context, onBytes)));
  },
  unpackOptions: ({ strip }) => ({ strip }),
};
