import { posix, resolve } from "node:path";
import { backendOf } from "../../backend/registry.ts";
import type { InstallFile } from "../../outputs/install-tree.ts";
import type { FileTree } from "../../project/files/file-tree.ts";
import { mayBeGlob } from "../../project/files/globs.ts";
import { isHeader, languageOf } from "../../project/languages/sources.ts";
import type { Project } from "../../project/model.ts";
import { errorAt, type FieldLocation } from "../../project/yaml/location.ts";
import { usageError } from "../../system/errors.ts";
import { namesIn } from "../../system/files.ts";
import type { Environment } from "../../system/host.ts";
import { choicesHint } from "../../system/suggestions.ts";

/** The `dist` key of the project's files, checked. */
export interface DistSettings {
  products: string[];
  licences: InstallFile[];
  files: InstallFile[];
  system: string[];
}

const LICENCE = /^(?:(?:un)?licen[cs]es?|copying|copyright|notice)(?:[-._]|$)/i;
/** 1980, the first year that a zip file can name. */
const DEFAULT_TIME = 315_532_800;
const LAST_TIME = 2 ** 32 - 1;

/** With no `to`, a file keeps its place. With one, a file, a folder's content or a glob's matches go there. */
function itemsOf(
  { tree, root }: Project,
  from: string,
  to: string | undefined,
  location: FieldLocation,
): InstallFile[] {
  const pattern = tree.spell(from);
  const files = tree.expand(pattern);
  if (files.length === 0) throw errorAt(location, `no file matches "${from}"`, "Paths start from the project's root.");
  const kind = tree.kindOf(pattern);
  const parts = pattern.split("/");
  const fixed = kind === "folder" ? parts : parts.slice(0, kind === "file" ? -1 : parts.findIndex(mayBeGlob));
  const base = fixed.join("/") || ".";
  const isOutside = /^(?:\.\.(?:\/|$)|\/|[A-Za-z]:)/.test(pattern);
  const ownPlace = isOutside ? (kind === "folder" ? posix.basename(resolve(root, base)) : ".") : base;
  return files.map((file) => ({
    path: posix.join(to ?? ownPlace, posix.relative(base, file)),
    source: resolve(root, file),
  }));
}

/** The files at the top of a source tree that are named as licences are. */
export function usualLicences(tree: FileTree): InstallFile[] {
  return namesIn(tree.root)
    .filter((name) => (tree.kindOf(name) === "folder" ? /^licen[cs]es$/i : LICENCE).test(name))
    .flatMap((name) => tree.expand(name))
    .filter((path) => !languageOf(path) && !isHeader(path) && !path.endsWith("~"))
    .map((path) => ({ path, source: resolve(tree.root, path) }));
}

export function distSettings(project: Project): DistSettings {
  const settings: DistSettings = { products: [], licences: [], files: [], system: [] };
  const backend = backendOf(project);
  const known = project.products.map(({ name }) => name);
  for (const { value, locate } of project.files) {
    const { products = [], licence = [], files = [], system = [] } = value.dist ?? {};
    const location = (...path: PropertyKey[]): FieldLocation => ({ locate, path: ["dist", ...path] });
    for (const [index, name] of products.entries()) {
      if (!backend.isDeclarative) {
        const hint = "Its install step decides what is shipped.";
        throw errorAt(location("products"), `"products" does not apply to a ${backend.name} project`, hint);
      }
      if (!known.some((one) => one.toLowerCase() === name.toLowerCase()))
        throw errorAt(location("products", index), `unknown product "${name}"`, choicesHint(name, known));
    }
    settings.products.push(...products);
    settings.system.push(...system);
    settings.licences.push(
      ...licence.flatMap((from, index) => itemsOf(project, from, ".", location("licence", index))),
    );
    settings.files.push(
      ...files.flatMap(({ from, to }, index) => itemsOf(project, from, to, location("files", index))),
    );
  }
  if (settings.licences.length === 0) settings.licences = usualLicences(project.tree);
  return settings;
}

/** The time of every file in an archive, in seconds since 1970. */
export function releaseTime(env: Environment): number {
  const given = env.SOURCE_DATE_EPOCH;
  if (!given) return DEFAULT_TIME;
  if (/^\d+$/.test(given) && Number(given) <= LAST_TIME) return Number(given);
  throw usageError(`SOURCE_DATE_EPOCH is "${given}", which is not a time`, {
    hint: "Give whole seconds since 1970, as `git log -1 --format=%ct` prints them.",
  });
}
