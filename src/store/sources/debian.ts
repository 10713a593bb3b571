import * as z from "zod";
import { text, textList } from "../../project/schema/primitives.ts";
import { BuildError } from "../../system/errors.ts";
import { type PackageSource, placement } from "./source.ts";

const binarySchema = z.strictObject({
  debian: textList,
  release: text,
  arch: text,
  /** Also takes what the packages depend on, except those in `skip`. */
  depends: z.boolean().default(false),
  skip: textList.default([]),
  ...placement,
});

/** Debian's binary packages. */
export const debianBinaries: PackageSource<z.output<typeof binarySchema>> = {
  key: "debian",
  schema: binarySchema,
  lockKey: ({ release, arch, debian, depends, skip }) => ({
    label: `${release}/${arch}`,
    fields: [release, arch, debian, depends, skip],
  }),
  pin: ({ release, arch, debian: packages, depends, skip }, { debian }) =>
    debian.resolve({ release, arch, packages, depends, skip }),
  fetch: (files, { debian, onBytes, isLocked }) => debian.fetch(files, onBytes, { snapshot: isLocked }),
  unpackOptions: () => ({ absoluteLinks: "rebase" }),
};

const tarballSchema = z.strictObject({ debianSource: text, release: text, strip: z.number().default(1), ...placement });

/** The upstream tarball of one of Debian's source packages. */
export const debianTarball: PackageSource<z.output<typeof tarballSchema>> = {
  key: "debianSource",
  schema: tarballSchema,
  lockKey: ({ release, debianSource }) => ({ label: `${release}/source`, fields: [release, debianSource] }),
  async pin({ release, debianSource }, { debian }) {
    // Further tarballs are components, such as a test suite.
    const main = (await debian.resolveSource(release, debianSource)).filter(({ path }) => !/\.orig-[^/]*$/.test(path));
    if (main.length > 0) return main;
    throw new BuildError(`Debian's source package ${debianSource} has no upstream archive`);
  },
  fetch: debianBinaries.fetch,
  unpackOptions: ({ strip }) => ({ strip }),
};
