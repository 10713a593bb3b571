import { globMatcher, mayBeGlob } from "../project/files/globs.ts";
import type { Project } from "../project/model.ts";
import type { FieldLocation } from "../project/yaml/location.ts";
import { usageError } from "../system/errors.ts";
import type { Emit } from "../system/events.ts";
import { canonicalArch, canonicalTarget } from "../system/names.ts";
import { byPrefix } from "../system/prefix.ts";
import { choicesHint } from "../system/suggestions.ts";
import type { ProfileCatalog } from "./catalog.ts";
import type { Profile, TargetOptions } from "./model.ts";
import { tripleMatches } from "./triple.ts";

type ProjectTargets = Partial<Pick<Project, "targets" | "defaultTarget" | "files">>;

/** Commas separate names, except within a glob's braces. */
function splitList(list: string): string[] {
  return list
    .split(/,(?![^{]*\})/)
    .map((word) => word.trim())
    .filter(Boolean);
}

/** The first choices among `fitting`, or all of it if there is none. */
function preferred<T>(fitting: readonly T[], profileOf: (one: T) => Profile): T[] {
  const first = fitting.filter((one) => !profileOf(one).isLastChoice);
  return first.length > 0 ? first : [...fitting];
}

/** A prefix stands for a target only where it fits no other, so that none is ever swapped for another. */
function expandPrefix(typed: string, catalog: ProfileCatalog): string {
  const word = canonicalTarget(typed);
  if (word === "all" || mayBeGlob(word) || catalog.find(word)) return word;
  const fitting = catalog.spellings().filter((name) => name.startsWith(word));
  const byTarget = new Map(preferred(fitting, (name) => catalog.get(name)).map((name) => [catalog.get(name), name]));
  return byPrefix(word, ["all", ...byTarget.values()], "target") ?? catalog.get(word, typed).name;
}

/** Where the project's files name a target. */
function locationOf(word: string, { files = [] }: ProjectTargets): FieldLocation | undefined {
  const locations = files.flatMap(({ value, locate }) => [
    ...(value.targets?.includes(word) ? [{ locate, path: ["targets", value.targets.indexOf(word)] }] : []),
    ...(value.defaultTarget === word ? [{ locate, path: ["defaultTarget"] }] : []),
  ]);
  return locations[0];
}

function expand(word: string, catalog: ProfileCatalog, project: ProjectTargets): string[] {
  const { targets, files } = project;
  if (word === "all") return targets?.flatMap((one) => expand(one, catalog, { files })) ?? catalog.standardNames();
  if (!mayBeGlob(word)) return [catalog.get(word, word, locationOf(word, project)).name];
  const matches = globMatcher(word, { dot: true });
  // `linux-*` means those of `all`; the rarer profiles are tried only if none of those matches.
  const usual = expand("all", catalog, project).map((name) => catalog.get(name).name);
  if (usual.some(matches)) return usual.filter(matches);
  const found = catalog.names().filter(matches);
  if (found.length === 0) throw usageError(`no target matches "${word}"`, { hint: "`build targets` lists them." });
  return preferred(found, (name) => catalog.get(name));
}

export function allProfiles(catalog: ProfileCatalog): Profile[] {
  return catalog.names().map((name) => catalog.get(name));
}

function byTriple(triple: string, catalog: ProfileCatalog): Profile {
  const fitting = allProfiles(catalog).filter((one) => !one.isHost && tripleMatches(one, triple));
  const [profile] = preferred(fitting, (one) => one);
  if (profile) return profile;
  throw usageError(`no profile fits the triple ${triple}`, {
    hint: '`build targets` lists the triples. For another, add a profile with that "triple" and a "toolchain" under "profiles" in build.yaml.',
  });
}

/** The profile for the same system on another processor. */
function withArch(profile: Profile, arch: string, catalog: ProfileCatalog): Profile {
  if (profile.arch === arch) return profile;
  const siblings = allProfiles(catalog).filter(
    (one) => !one.isHost && one.os === profile.os && one.abi === profile.abi,
  );
  const sibling = siblings.find((one) => one.arch === arch);
  if (sibling) return sibling;
  throw usageError(`--arch ${arch} contradicts the target ${profile.name}`, {
    hint: choicesHint(arch, new Set(siblings.map((one) => one.arch))),
  });
}

/** The profiles that the options name, each once and in the order given. */
export function selectProfiles(
  catalog: ProfileCatalog,
  project: ProjectTargets,
  options: TargetOptions,
  emit: Emit,
): Profile[] {
  const words = (options.targets ?? []).flatMap(splitList).map((word) => expandPrefix(word, catalog));
  if (options.targets?.length && words.length === 0) {
    throw usageError("--target is empty", { hint: "Name a target. `build targets` lists them." });
  }
  const names = (words.length > 0 ? words : [project.defaultTarget ?? "host"]).flatMap((word) =>
    expand(word, catalog, project),
  );
  let profiles = names.map((name) => catalog.get(name));
  const { triple } = options;
  if (triple !== undefined && words.length === 0 && profiles.every((one) => one.isHost)) {
    profiles = [byTriple(triple, catalog)];
  }
  if (options.arch !== undefined) {
    const typed = canonicalArch(options.arch);
    const fitting = allProfiles(catalog).filter((one) => one.arch.startsWith(typed));
    const isWhole = fitting.some((one) => one.arch === typed);
    const arches = isWhole ? [typed] : preferred(fitting, (one) => one).map((one) => one.arch);
    const arch = byPrefix(typed, arches, "architecture") ?? typed;
    profiles = profiles.map((profile) => {
      const sibling = withArch(profile, arch, catalog);
      const message = `--arch ${arch} turns ${profile.name} into ${sibling.name}`;
      if (sibling !== profile && words.length > 0) emit({ type: "notice", level: "note", message });
      return sibling;
    });
  }
  return [...new Set(profiles)];
}
