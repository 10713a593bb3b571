// What CMakeCache.txt tells of a configured project.

import { join } from "node:path";
import { readTextIfPresent } from "../../system/files.ts";
import type { ProjectIdentity } from "../backend.ts";
import type { ProjectOption } from "../external/model.ts";
import { isBuildFile } from "../external/ninja/build-files.ts";
import { readLatin1 } from "../external/source/file-kinds.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { CACHE } from "./configuration.ts";
import { BUNDLED } from "./test-files.ts";

const ON = /^(?:1|on|yes|true|y)$/i;
const OFF = /^(?:0|off|no|false|n)$/i;

interface CacheEntry {
  name: string;
  type: string;
  value: string;
  description: string;
}

function readCache({ tree }: ToolSession): CacheEntry[] {
  const text = readTextIfPresent(join(tree, CACHE))?.replaceAll("\r\n", "\n") ?? "";
  return Array.from(
    text.matchAll(/^((?:\/\/.*\n)*)([^#/\n][^:\n]*):(\w+)=(.*)/gm),
    ([, help = "", name = "", type = "", value = ""]) => ({
      ...{ name, type, value },
      description: help.replace(/^\/\/|\n/gm, ""),
    }),
  );
}

export function cmakeIdentity(session: ToolSession): ProjectIdentity {
  const values = new Map(readCache(session).map(({ name, value }) => [name, value || undefined]));
  const name = values.get("CMAKE_PROJECT_NAME");
  // Where the top project has no version, CMake records that of the first one within it that has.
  const top = readLatin1(join(session.topFolder, "CMakeLists.txt")).replace(/#.*/g, "");
  const version = /\bproject\s*\([^)]*\sVERSION\s/i.test(top) ? values.get("CMAKE_PROJECT_VERSION") : undefined;
  // "Project" is CMake's own name for one that has none.
  return { name: name === "Project" ? undefined : name, version };
}

/** The project's own switches, without those of the libraries that it bundles or fetches. `paths` are its files. */
export function cmakeOptions(session: ToolSession, paths: readonly string[]): ProjectOption[] {
  const code = paths
    .filter((path) => isBuildFile(path) && !BUNDLED.test(path))
    .map((path) => readLatin1(join(session.request.source, path)).replace(/#.*/g, ""))
    .join("\n");
  const words = new Set(code.match(/[\w-]+/g));
  // As in ${PROJECT_NAME}_BUILD_TESTS.
  const endings = code.match(/(?<=\})[\w-]{4,}/g) ?? [];
  const isOwn = (name: string): boolean =>
    words.has(name) || endings.some((ending) => name.endsWith(ending)) || name === "BUILD_TESTING";
  const entries = readCache(session);
  const declared = entries.filter(
    ({ name, type, value }) =>
      !/^(?:INTERNAL|STATIC)$/.test(type) && (ON.test(value) || OFF.test(value)) && isOwn(name),
  );
  // A project may ask for a variable that it never declares.
  const asked = new Set(code.match(/(?<=\bif\s*\(\s*)[\w-]*test[\w-]*(?=\s*\))/gi));
  const isSet = (name: string): boolean =>
    entries.some((one) => one.name === name) ||
    new RegExp(`\\b(?:set|\\w*option)\\s*\\(\\s*${name}\\s`, "i").test(code);
  const undeclared = [...asked].flatMap((name) => (isSet(name) ? [] : { name, value: "", description: "" }));
  return [...declared, ...undeclared].map(({ name, value, description }) => {
    const isOn = ON.test(value);
    return { name, description, isOn, toggle: `-D${name}=${isOn ? "OFF" : "ON"}` };
  });
}

/** Makes an `onLine` for the configure step that fills `session.unusedDefines` from CMake's warning. */
export function unusedDefinesReader(session: ToolSession): (line: string) => void {
  let isListing = false;
  return (line) => {
    if (line.startsWith("-- Configuring done")) session.unusedDefines ??= [];
    if (line.includes("Manually-specified variables were not used")) isListing = true;
    const named = session.request.defines?.find(({ name }) => line === `    ${name.replace(/:.*/, "")}`);
    if (isListing && named) session.unusedDefines = [...(session.unusedDefines ?? []), named.name];
  };
}
