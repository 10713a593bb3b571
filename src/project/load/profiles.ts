import { isMapping } from "../../system/merge.ts";
import { canonicalTarget } from "../../system/names.ts";
import { choicesHint } from "../../system/suggestions.ts";
import type { ProjectProfile } from "../model.ts";
import { valueAt } from "../schema/issues.ts";
import { SHIPPED_NAMES } from "../schema/shipped-names.ts";
import { errorAt, type Locate, redirect } from "../yaml/location.ts";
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

/** Refuses a condition, anywhere in `value`, on a system or ABI that neither Crossway's nor the project's profiles have. */
export function checkPlatformNames(
  { value, locate }: { value: unknown; locate: Locate },
  files: readonly ProjectFile[],
): void {
  const profiles = entriesOf(files, "profiles").map(({ data }) => data as Fields);
  const check = (data: unknown, path: PropertyKey[]): void => {
    if (typeof data !== "object" || data === null) return;
    const [place, key] = path.slice(-2);
    // A condition is an item of a list, which sets it apart from a product or a variable that is called `os`.
    if (Array.isArray(data) && typeof place === "number" && (key === "os" || key === "abi")) {
      const own = profiles.flatMap((fields) => fields[key] ?? []).map((name) => String(name).toLowerCase());
      const known = [...SHIPPED_NAMES[key === "os" ? "systems" : "abis"], ...own];
      const at = data.findIndex((name) => !known.includes(name));
      if (at >= 0)
        throw errorAt({ locate, path: [...path, at] }, `unknown ${key} "${data[at]}"`, choicesHint(data[at], known));
    } else if (path[0] !== "profiles") {
      for (const [step, inner] of Array.isArray(data) ? data.entries() : Object.entries(data))
        check(inner, [...path, step]);
    }
  };
  check(value, []);
}
