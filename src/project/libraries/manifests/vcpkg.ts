// Reads vcpkg.json. Whatever is malformed throws a SyntaxError.

import * as z from "zod";
import { compareVersions } from "../../../system/units.ts";
import { EVERYWHERE, numbersOf, type PlatformTest, type Requirement } from "./model.ts";

const named = <T extends z.ZodType>(schema: T) =>
  z.array(z.preprocess((one) => (typeof one === "string" ? { name: one } : one), schema)).default([]);
const feature = z.object({ name: z.string(), platform: z.string().optional() });
const dependencies = named(
  feature.extend({ host: z.boolean().optional(), features: named(feature), "version>=": z.string().optional() }),
);
const manifestSchema = z.object({
  name: z.string().optional(),
  dependencies,
  "default-features": named(feature),
  features: z.record(z.string(), z.unknown()).default({}),
  overrides: z.array(z.looseObject({ name: z.string() })).default([]),
});

/** The identifiers that vcpkg derives from a triplet's system and processor, where they are not those names. */
const IDENTIFIERS: Record<string, string[]> = {
  "": ["windows"],
  MinGW: ["windows", "mingw"],
  Darwin: ["osx"],
  arm: ["arm", "arm32"],
  arm64: ["arm", "arm64"],
};

function identifier(word: string): PlatformTest {
  return ({ targets, vcpkgNames }) => {
    // The catalog's libraries are static.
    if (word === "static") return true;
    if (word === "native") return targets.includes("host");
    return (vcpkgNames?.() ?? []).some((name) => (IDENTIFIERS[name] ?? [name.toLowerCase()]).includes(word));
  };
}

export function parsePlatform(text: string | undefined): PlatformTest {
  const tokens = text?.match(/[a-z\d-]+|\S/g) ?? [];
  const malformed = new SyntaxError(`"${text?.slice(0, 80)}" is not a platform expression`);
  const take = (...wanted: string[]): boolean => wanted.includes(tokens[0] ?? "") && tokens.shift() !== undefined;
  const joined = (operators: string[], how: "some" | "every", read: () => PlatformTest): PlatformTest => {
    const parts = [read()];
    while (take(...operators)) parts.push(read());
    return (selector) => parts[how]((part) => part(selector));
  };
  const any = (): PlatformTest => joined(["|", ","], "some", () => joined(["&", "and"], "every", single));
  const single = (): PlatformTest => {
    if (take("!", "not")) {
      const inner = single();
      return (selector) => !inner(selector);
    }
    const isGroup = take("(");
    const word = isGroup ? "" : (tokens.shift() ?? "");
    const test = isGroup ? any() : identifier(word);
    if (isGroup ? !take(")") : !/^[a-z\d]/.test(word)) throw malformed;
    return test;
  };
  if (tokens.length === 0) return EVERYWHERE;
  if (tokens.length > 1000) throw malformed;
  // vcpkg still takes && and ||.
  for (let at = tokens.length - 1; at > 0; at--)
    if (/^(?:&&|\|\|)$/.test(`${tokens[at - 1]}${tokens[at]}`)) tokens.splice(at, 1);
  const test = any();
  if (tokens.length > 0) throw malformed;
  return test;
}

function checked<T>(schema: z.ZodType<T>, data: unknown, ...above: string[]): T {
  const result = schema.safeParse(data, { jitless: true });
  if (result.success) return result.data;
  const path = [...above, ...(result.error.issues[0]?.path ?? [])].join(".");
  throw new SyntaxError(path ? `"${path}" does not have the form that vcpkg takes` : "it is not a JSON object");
}

function versionTest(least: string | undefined, override: Record<string, unknown> = {}): Requirement["version"] {
  const exact = Object.entries(override).find(([key]) => key.startsWith("version"))?.[1];
  const order = (version: string, other: string): number => compareVersions(numbersOf(version), numbersOf(other));
  if (typeof exact === "string") return { text: exact, allows: (version) => order(version, exact) === 0 };
  return least === undefined ? undefined : { text: `>=${least}`, allows: (version) => order(version, least) >= 0 };
}

/** The dependencies of the project and of its default features. */
export function readVcpkg(text: string): Requirement[] {
  const manifest = checked(manifestSchema, JSON.parse(text));
  const both = (outer: PlatformTest, platform: string | undefined): PlatformTest => {
    const inner = parsePlatform(platform);
    return (selector) => outer(selector) && inner(selector);
  };
  const seen = new Set<string>();
  const ofFeature = (
    { name, platform }: z.output<typeof feature>,
    outer: PlatformTest,
    path: string,
  ): Requirement[] => {
    // Features may need each other, and many paths may lead to one.
    if (path.includes(`/${name}/`) || seen.add(path + name).size > 1000) return [];
    const own = checked(z.object({ dependencies }), manifest.features[name] ?? {}, "features", name);
    return listed(own.dependencies, both(outer, platform), `${path}${name}/`);
  };
  const listed = (entries: z.output<typeof dependencies>, outer: PlatformTest, path: string): Requirement[] =>
    entries.flatMap(({ name, platform, host = false, features, "version>=": least }) => {
      const appliesTo = both(outer, platform);
      // A project turns on its own features by depending on itself.
      if (name === manifest.name) return features.flatMap((one) => ofFeature(one, appliesTo, path));
      // These ports hold vcpkg's own scripts.
      if (name.startsWith("vcpkg-")) return [];
      const override = manifest.overrides.find((one) => one.name === name);
      return {
        ...{ name, isTool: host, appliesTo, version: versionTest(least, override) },
        features: features.flatMap((one) =>
          one.name === "core" ? [] : { ...one, appliesTo: parsePlatform(one.platform) },
        ),
      };
    });
  return [
    ...listed(manifest.dependencies, EVERYWHERE, "/"),
    ...manifest["default-features"].flatMap((one) => ofFeature(one, EVERYWHERE, "/")),
  ];
}
