// Reads a configure preset from CMakePresets.json and CMakeUserPresets.json, as cmake-presets(7) defines them.

import { type as systemName } from "node:os";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import * as z from "zod";
import { errorMessage, usageError } from "../system/errors.ts";
import { choicesHint } from "../system/suggestions.ts";
import { compareVersions } from "../system/units.ts";
import type { Witness } from "../system/witness.ts";
import { decodeText } from "./files/encoding.ts";

const PRESET_FILES = ["CMakePresets.json", "CMakeUserPresets.json"];

const plainValue = z.union([z.string(), z.boolean()]);
const presetSchema = z.object({
  name: z.string(),
  hidden: z.boolean().optional(),
  inherits: z.union([z.string(), z.array(z.string())]).optional(),
  toolchainFile: z.string().optional(),
  configurePreset: z.string().optional(),
  configuration: z.string().optional(),
  targets: z.unknown().optional(),
  filter: z.unknown().optional(),
  cacheVariables: z
    .record(z.string(), z.union([plainValue, z.null(), z.object({ type: z.string().optional(), value: plainValue })]))
    .optional(),
  environment: z.record(z.string(), z.string().nullable()).optional(),
});
const presets = z.array(presetSchema).default([]);
const versionPart = z.number().default(0);
const fileSchema = z.object({
  cmakeMinimumRequired: z
    .object({ major: versionPart, minor: versionPart, patch: versionPart })
    .optional()
    .catch(undefined),
  include: z.array(z.string()).default([]),
  configurePresets: presets,
  buildPresets: presets,
  testPresets: presets,
});

type PresetFile = z.output<typeof fileSchema> & { folder: string };
type WrittenPreset = z.output<typeof presetSchema>;

export interface CmakePreset {
  /** A toolchain file is among them, as CMAKE_TOOLCHAIN_FILE. */
  variables: { name: string; type?: string | undefined; value: string }[];
  env: Record<string, string>;
  /** The fields of a build or test preset that choose what to build or run, which Crossway does not apply. */
  ignored: string[];
  /** The highest `cmakeMinimumRequired` of the files. */
  minimum: string | undefined;
}

/** Expands `${name}`, `$env{name}` and `$penv{name}`. `own` gives the preset's own environment. */
function expand(
  text: string,
  macros: Readonly<Record<string, string>>,
  { env }: Witness,
  own: (name: string) => string | undefined = () => undefined,
): string {
  return text.replace(/\$(p?env)?\{([^}]*)\}/g, (whole, space: string | undefined, name: string) => {
    if (space) return (space === "env" ? own(name) : undefined) ?? env[name] ?? "";
    if (Object.hasOwn(macros, name)) return macros[name] as string;
    throw usageError(`a CMake preset has the unknown macro ${whole}`, { hint: choicesHint(name, Object.keys(macros)) });
  });
}

function macrosFor(source: string, fileDir: string): Record<string, string> {
  return {
    ...{ sourceDir: source, sourceParentDir: dirname(source), sourceDirName: basename(source), fileDir },
    ...{ generator: "Ninja", hostSystemName: systemName(), dollar: "$", pathListSep: delimiter },
  };
}

function parseFile(path: string, bytes: Buffer): z.output<typeof fileSchema> {
  try {
    return fileSchema.parse(JSON.parse(decodeText(bytes)));
  } catch (error) {
    const [issue] = error instanceof z.ZodError ? error.issues : [];
    throw usageError(`${path}: ${issue ? `${issue.path.join(".")}: ${issue.message}` : errorMessage(error)}`, {
      hint: "Correct the file; `cmake --list-presets` checks it.",
    });
  }
}

function readFiles(source: string, witness: Witness): PresetFile[] {
  const paths = new Set(PRESET_FILES.map((name) => join(source, name)).filter((path) => witness.exists(path)));
  const files: PresetFile[] = [];
  for (const path of paths) {
    const bytes = witness.read(path);
    if (!bytes) throw usageError(`a CMake preset file includes ${path}, which does not exist`, { hint: "Create it." });
    const file = { ...parseFile(path, bytes), folder: dirname(path) };
    for (const included of file.include)
      paths.add(resolve(file.folder, expand(included, macrosFor(source, file.folder), witness)));
    files.push(file);
  }
  return files;
}

/** A preset and all that it inherits from. An earlier one wins. */
function lineage<T extends WrittenPreset>(name: string, all: readonly T[], heirs: readonly string[] = []): T[] {
  const preset = all.find((one) => one.name === name);
  if (!preset || heirs.includes(name)) {
    const cause = preset ? "in a cycle" : "which does not exist";
    throw usageError(`the CMake preset "${heirs.at(-1)}" inherits from "${name}", ${cause}`, {
      hint: 'Correct its "inherits".',
    });
  }
  return [preset, ...[preset.inherits ?? []].flat().flatMap((parent) => lineage(parent, all, [...heirs, name]))];
}

/** The preset of that name and all that it inherits from, be it for configuring, building or testing. */
function lineageOf(name: string, files: readonly PresetFile[], source: string): (WrittenPreset & { folder: string })[] {
  const kinds = (["configurePresets", "buildPresets", "testPresets"] as const).map((key) =>
    files.flatMap((file) => file[key].map((one) => ({ ...one, folder: file.folder }))),
  );
  const isUsable = (preset: WrittenPreset): boolean => !preset.hidden;
  const kind = kinds.find((all) => all.some((one) => one.name === name && isUsable(one)));
  if (kind) return lineage(name, kind);
  if (files.length === 0)
    throw usageError(`there is no ${PRESET_FILES[0]} in ${source}`, { hint: "Leave --preset out." });
  const isHidden = kinds.flat().some((one) => one.name === name);
  const names = new Set(kinds.flat().flatMap((one) => (isUsable(one) ? one.name : [])));
  throw usageError(isHidden ? `the CMake preset "${name}" is hidden` : `unknown CMake preset "${name}"`, {
    hint: isHidden ? `Choose from: ${[...names].join(", ")}.` : choicesHint(name, names),
  });
}

/** A preset's `condition` is not asked, since it tells hosts apart, and here one host builds for every system. */
export function readPreset(given: string, source: string, witness: Witness): CmakePreset {
  const files = readFiles(source, witness);
  const own = lineageOf(given, files, source);
  const configures = own.find((one) => one.configurePreset)?.configurePreset;
  const presetName = configures ?? given;
  const all = files.flatMap(({ configurePresets, folder }) => configurePresets.map((one) => ({ ...one, folder })));
  const chain = [...own, ...(configures === undefined ? [] : lineage(configures, all, [given]))].reverse();
  const inherited = <V>(pick: (preset: WrittenPreset) => Record<string, V> | undefined) =>
    new Map(
      chain.flatMap((one) => Object.entries(pick(one) ?? {}).map(([key, value]) => [key, { ...one, value }] as const)),
    );
  const environment = inherited((one) => one.environment);
  const expanded = (text: string, folder: string, open: readonly string[] = []): string =>
    expand(text, { ...macrosFor(source, folder), presetName }, witness, (name) => {
      const entry = open.includes(name) ? undefined : environment.get(name);
      return typeof entry?.value === "string" ? expanded(entry.value, entry.folder, [...open, name]) : undefined;
    });
  const cache = inherited(({ cacheVariables, toolchainFile, configuration }) => ({
    ...cacheVariables,
    ...(configuration && { CMAKE_BUILD_TYPE: configuration }),
    ...(toolchainFile && { CMAKE_TOOLCHAIN_FILE: toolchainFile }),
  }));
  const minima = files.flatMap(({ cmakeMinimumRequired: one }) =>
    one ? `${one.major}.${one.minor}.${one.patch}` : [],
  );
  return {
    minimum: minima.sort(compareVersions).at(-1),
    ignored: (["targets", "filter"] as const).filter((key) => own.some((one) => one[key] !== undefined)),
    variables: [...cache].flatMap(([name, { value: written, folder }]) => {
      if (written === null) return [];
      const { type, value } = typeof written === "object" ? written : { type: undefined, value: written };
      if (typeof value === "boolean") return { name, type: type ?? "BOOL", value: value ? "TRUE" : "FALSE" };
      return { name, type, value: expanded(value, folder) };
    }),
    env: Object.fromEntries(
      [...environment].flatMap(([name, { value, folder }]) =>
        value === null ? [] : [[name, expanded(value, folder, [name])]],
      ),
    ),
  };
}
