import * as z from "zod";
import { debianBinaries, debianTarball } from "./debian.ts";
import { releaseArchive } from "./release-archive.ts";
import type { PackageSource } from "./source.ts";

/** A new kind of source is one file in this folder and one entry here. */
const SOURCES = [debianBinaries, debianTarball, releaseArchive];

export const sourceSchema = z.union(SOURCES.map(({ schema }) => schema));

/** One entry under a recipe's `sources`. */
export type SourceSpec = z.output<typeof sourceSchema>;

export function packageSourceOf(spec: SourceSpec): PackageSource<SourceSpec> {
  return SOURCES.find(({ key }) => key in spec) as PackageSource<SourceSpec>;
}
