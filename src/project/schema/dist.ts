import * as z from "zod";
import { listOf, optional, path, refuse, word } from "./primitives.ts";

const folderInArchive = path.transform((value, context) =>
  /^(?:\/|[A-Za-z]:|\.\.(?:\/|$))/.test(value)
    ? refuse(context, `"${value}" lies outside the archive`, 'Name a folder such as share/doc, or "." for the top.')
    : value,
);

const extraFiles = z.union([
  z.strictObject({
    from: path.meta({ description: "A file, folder or glob." }),
    to: optional(folderInArchive, "The destination folder in the archive."),
  }),
  path.transform((from) => ({ from, to: undefined })),
]);

const distSchema = z.strictObject({
  products: optional(listOf(word), "The products to ship. All but the tests by default."),
  files: optional(listOf(extraFiles), "More files, folders and globs to ship."),
  licence: optional(listOf(path), "The licence files. LICENSE, COPYING and the like by default."),
  system: optional(
    listOf(word),
    "Shared libraries that the user's machine provides and that are not packed, as names or globs.",
  ),
});

export const releaseKeys = { dist: optional(distSchema, "What `build dist` puts in an archive.") };
