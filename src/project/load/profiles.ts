import { isMapping } from "../../system/merge.ts";
import { canonicalTarget } from "../../system/names.ts";
import type { ProjectProfile } from "../model.ts";
import { valueAt } from "../schema/issues.ts";
import { type Locate, redirect } from "../yaml/location.ts";
import { entriesOf, type ProjectFile } from "./project-file.ts";

type Fields = Record<string, unknown>;

/** Lists are concatenated, mappings are merged, single values are replaced, and keys with no value are dropped. */
function overlay(base: unknown, top: unknown): unknown {
  if (Array.isArray(base)) return base.concat(top);
  if (!isMapping(top)) return Array.isArray(top) && base !== undefined ? [base, ...top] : top;
  const fields = new Map(isMapping(base) ? Object.entries(base) : []);
  for (const [key, value] of Object.entries(top)) {
    if (value !== undefined) fields.set(key, overlay(fields.get(key), value));
  }
  return Object.fromEntries(fields);
}

/** Finds each field of the merged profile in the file that it came from. */
function locateInEither(base: ProjectProfile, top: Fields, locateTop: Locate): Locate {
  return redirect((path) => {
    const at = path.findIndex((step) => typeof step === "number");
    if (at < 0) return [valueAt(top, path) === undefined ? base.locate : locateTop, path];
    const index = Number(path[at]) - [valueAt(base.fields, path.slice(0, at)) ?? []].flat().length;
    return index < 0 ? [base.locate, path] : [locateTop, path.with(at, index)];
  });
}

/** The project's own profiles under their canonical names. Their fields are not checked here. */
export function declareProfiles(files: readonly ProjectFile[]): ProjectProfile[] {
  const profiles = new Map<string, ProjectProfile>();
  for (const entry of entriesOf(files, "profiles")) {
    const name = canonicalTarget(entry.name);
    const base = profiles.get(name);
    const locate = base ? locateInEither(base, entry.data, entry.locate) : entry.locate;
    profiles.set(name, { name, fields: overlay(base?.fields, entry.data) as Fields, locate });
  }
  return [...profiles.values()];
}
