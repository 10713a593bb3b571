import { errorAt, type FieldPath, type Locate } from "../yaml/location.ts";
import { BUILT_IN_NAMES, FACT_NAMES, type ProjectVariables } from "./variables.ts";

/**
 * The fields that are not expanded here. Commands are expanded later, so that each value stays one argument, and `vars`
 * has been read already.
 */
const NOT_EXPANDED =
  /^(?:vars|tools\0[^\0]*\0(?:main|(?:when\0(?:\d+\0)?)?(?:compile|link))|formatStyle|before|after|steps\0[^\0]*\0(?:run|if)|products\0[^\0]*\0(?:run|before|after))$/;

/** The fields that must be the same for every target, such as the list of targets and whatever `build.lock` pins. */
const SAME_FOR_ALL =
  /^(?:name|version|targets|defaultTarget|buildDir|workspace|launcher|profiles|dist|dependencies\0[^\0]*\0(?:git|ref|url|sha256|path|subdir|patches|import))(?:\0|$)/;

const DEPENDENCY_COMMAND_SLOTS = ["prefix", "cc", "cxx", "ar", "jobs", "triple", "target"];

/** The placeholders that have a special meaning in this part of the file, and so are left unexpanded. */
function keptIn(path: FieldPath, text: string, variables: ProjectVariables): readonly string[] {
  if (path[0] === "dependencies" && path.includes("commands", 2)) return DEPENDENCY_COMMAND_SLOTS;
  // A tool's texts may name its packages, and the paths in them.
  if (path[0] === "tools") return ["glibc", ...(text.match(/(?<=\{)(?!env\.)[\w-]+\.[\w-]+(?=\})/g) ?? [])];
  if (path[0] !== "profiles") return [];
  const isOurs = (name: string): boolean =>
    name.startsWith("env.") || (variables.names.includes(name) && ![...FACT_NAMES, "buildDir"].includes(name));
  return [...text.matchAll(/\{([\w.-]+)\}/g)].flatMap(([, name = ""]) => (isOurs(name) ? [] : name));
}

/** Expands the variables in every string of a file's data, before it is validated. */
export function expandData(data: unknown, variables: ProjectVariables, locate: Locate, path: FieldPath = []): unknown {
  if (typeof data === "string" ? !data.includes("{") : typeof data !== "object" || data === null) return data;
  const place = path.join("\0");
  if (NOT_EXPANDED.test(place)) return data;
  if (Array.isArray(data)) return data.map((item, index) => expandData(item, variables, locate, [...path, index]));
  if (typeof data !== "string") {
    return Object.fromEntries(
      Object.entries(data as object).map(([key, value]) => [key, expandData(value, variables, locate, [...path, key])]),
    );
  }
  const before = variables.perBuildReads;
  const text = variables.expand(data, { locate, path }, keptIn(path, data, variables));
  if (variables.perBuildReads === before || !SAME_FOR_ALL.test(place)) return text;
  const perBuild = BUILT_IN_NAMES.filter((name) => !["name", "version", "root"].includes(name));
  throw errorAt(
    { locate, path },
    `"${String(path.findLast((step) => typeof step === "string"))}" must be the same for every target and config`,
    `It cannot depend on ${perBuild.map((name) => `{${name}}`).join(", ")}.`,
  );
}
