import { globMatcher } from "../../project/files/globs.ts";
import { BuildError } from "../../system/errors.ts";
import { nearest } from "../../system/suggestions.ts";
import type { PinnedFile } from "../transfer.ts";
import type { IndexEntry } from "./entry.ts";
import type { PackageIndex } from "./index-file.ts";
import { describeIndex, type IndexName } from "./transport.ts";

export interface PackageRequest {
  release: string;
  /** Debian's name, such as `amd64`. */
  arch: string;
  packages: readonly string[];
  /** Also whatever Depends and Pre-Depends lead to. */
  depends?: boolean | undefined;
  /** Names or globs of dependencies that are neither taken nor followed. */
  skip?: readonly string[] | undefined;
}

function pinnedFiles(name: string, [version, files]: IndexEntry): PinnedFile[] {
  return files.map(([path, sha256, size]) => ({ name, version, path, sha256, size }));
}

/** Debian wraps a library's name in a prefix and a version, as in `libsdl2-dev` and `zlib1g-dev`. */
function developmentPackageOf(name: string, index: PackageIndex): string | undefined {
  const stem = name.replace(/^lib|-dev(?:el)?$/g, "");
  const fits = (bare: string): boolean =>
    bare.startsWith(stem) && /^(?:-?\d[\d.-]*g?)?-dev$/.test(bare.slice(stem.length));
  return [...index.names()].filter((one) => fits(one.replace(/^lib/, ""))).sort((a, b) => a.length - b.length)[0];
}

function unknownPackage(index: PackageIndex, where: IndexName, name: string): BuildError {
  const providers = index.providers(name);
  const guess = developmentPackageOf(name, index) ?? nearest(name, index.names());
  let hint = guess ? `Did you mean "${guess}"?` : "Check its name. Only Debian's main component is searched.";
  if (providers.length > 0) hint = `It is a virtual package. Name one that provides it: ${providers.join(", ")}.`;
  return new BuildError(`${describeIndex(where)} has no package "${name}"`, { hint });
}

/** The main tarball comes first, then those of any components. */
export function resolveTarballs(index: PackageIndex, where: IndexName, name: string): PinnedFile[] {
  const entry = index.find(name);
  if (!entry) throw unknownPackage(index, where, name);
  const isComponent = (file: PinnedFile): number => Number(/\.orig-[^/]+$/.test(file.path));
  return pinnedFiles(name, entry).sort((left, right) => isComponent(left) - isComponent(right));
}

export function resolvePackages(index: PackageIndex, request: PackageRequest): PinnedFile[] {
  const chosen = new Map<string, IndexEntry>();
  const skips = (request.skip ?? []).filter(Boolean).map((glob) => globMatcher(glob, { dot: true }));
  const isHandled = (name: string): boolean => chosen.has(name) || skips.some((matches) => matches(name));

  const take = (name: string | undefined): boolean => {
    const entry = name === undefined ? undefined : index.find(name);
    if (name !== undefined && entry) chosen.set(name, entry);
    return entry !== undefined;
  };
  const satisfy = (name: string): boolean => {
    if (isHandled(name) || take(name)) return true;
    const providers = index.providers(name);
    return providers.some(isHandled) || take(providers[0]);
  };

  // Sorted, so that the order of the request cannot change which provider is taken.
  for (const name of [...request.packages].sort()) {
    if (take(name)) continue;
    const providers = index.providers(name);
    if (providers.length !== 1 || !take(providers[0])) throw unknownPackage(index, request, name);
  }
  // A map's iterator also visits what is added on the way.
  for (const [name, [, , depends]] of request.depends ? chosen : []) {
    for (const alternatives of depends.split(",").filter(Boolean)) {
      if (alternatives.split("|").some(satisfy)) continue;
      throw new BuildError(`${name} depends on ${alternatives}, which ${describeIndex(request)} does not have`, {
        hint: "Choose another package or release.",
      });
    }
  }
  return [...chosen].sort(([left], [right]) => (left < right ? -1 : 1)).flatMap((named) => pinnedFiles(...named));
}
