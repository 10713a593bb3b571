import { constants, copyFileSync, mkdirSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { namesIn, writeAtomically } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { compareVersions } from "../../system/units.ts";
import { headerMapOf } from "../install/header-map.ts";

const HEADER_FOLDERS = ["vc", "ucrt", "shared", "um", "winrt"];
const LIBRARY_FOLDERS = ["vc", "ucrt", "um"];
/** Microsoft's name for each processor, ours, and the others in use. */
const ARCHES = [
  { own: "x64", arch: "x86_64", names: "x64|x86_64" },
  { own: "arm64", arch: "arm64", names: "arm64|aarch64" },
];
const VERSION = "\\d+(?:\\.\\d+)+";

/** Follows one pattern a level, in any letter case. Of several versions it takes the highest that leads anywhere. */
function locate(folder: string, [pattern, ...rest]: readonly string[]): string | undefined {
  if (pattern === undefined) return folder;
  const names = namesIn(folder).filter((name) => new RegExp(`^(?:${pattern})$`, "i").test(name));
  if (pattern === VERSION) names.sort((a, b) => compareVersions(b, a));
  return names.map((name) => locate(join(folder, name), rest)).find(Boolean);
}

/** The folders of a /winsysroot or xwin layout, by their places in the package. */
export function findFolders(source: string): Map<string, string> {
  const vc = (...rest: string[]): string | undefined =>
    locate(source, ["VC", "Tools", "MSVC", VERSION, ...rest]) ?? locate(source, ["crt", ...rest]);
  const sdk = (kind: string, ...rest: string[]): string | undefined =>
    locate(source, ["Windows Kits|kits", "10", kind, VERSION, ...rest]) ?? locate(source, ["sdk", kind, ...rest]);
  const places = [
    ...HEADER_FOLDERS.map((name) => [`include/${name}`, name === "vc" ? vc("include") : sdk("include", name)]),
    ...ARCHES.flatMap(({ own, names }) => [
      ...LIBRARY_FOLDERS.map((name) => [
        `lib/${own}/${name}`,
        name === "vc" ? vc("lib", names) : sdk("lib", name, names),
      ]),
      [`bin/${own}`, vc("bin", "Hostx64", own)],
    ]),
  ];
  return new Map(places.filter((place): place is [string, string] => place[1] !== undefined));
}

/** What the package would offer, or undefined if the folders do not make an SDK for any processor. */
export function providesOf(folders: ReadonlyMap<string, string>): Record<string, string> | undefined {
  const holds = (place: string, file: string): boolean =>
    !!folders.has(place) && !!locate(folders.get(place) ?? "", [file]);
  const whole = ARCHES.filter(({ own }) => LIBRARY_FOLDERS.every((name) => folders.has(`lib/${own}/${name}`)));
  const hasHeaders = folders.has("include/vc") && holds("include/ucrt", "stdio.h") && holds("include/um", "windows.h");
  if (whole.length === 0 || !hasHeaders) return undefined;
  return Object.fromEntries([
    ["include", "include"],
    ...whole.map(({ own, arch }) => [`lib-${arch}`, `lib/${own}`]),
    ...whole
      .filter(({ own }) => holds(`bin/${own}`, "cl.exe"))
      .map(({ own, arch }) => [`cl-${arch}`, `bin/${own}/cl.exe`]),
  ]);
}

/** Leaves out the links that other tools add for letter case, and vctip.exe, which reports usage and hangs Wine. */
function transfer(from: string, to: string, isOurs: boolean): void {
  mkdirSync(to, { recursive: true });
  const entries = readdirSync(from, { withFileTypes: true });
  const real = new Set(entries.filter((entry) => !entry.isSymbolicLink()).map(({ name }) => name.toLowerCase()));
  for (const entry of entries) {
    const [source, place, lower] = [join(from, entry.name), join(to, entry.name), entry.name.toLowerCase()];
    if (entry.isDirectory()) transfer(source, place, isOurs);
    else if (lower === "vctip.exe" || (entry.isSymbolicLink() && real.has(lower))) continue;
    else if (isOurs) renameSync(source, place);
    else if (statIfPresent(source)?.isFile()) copyFileSync(source, place, constants.COPYFILE_FICLONE);
  }
}

/** An overlay through which lld-link finds a library in any letter case. */
function overlayOf(libraries: string): string {
  const roots = LIBRARY_FOLDERS.map((folder) => ({
    type: "directory",
    name: folder,
    contents: namesIn(join(libraries, folder))
      .filter((name) => /\.(?:lib|obj)$/i.test(name))
      .map((name) => ({ type: "file", name, "external-contents": `${folder}/${name}` })),
  }));
  const options = { version: 0, "case-sensitive": false, "overlay-relative": true, "root-relative": "overlay-dir" };
  return JSON.stringify({ ...options, roots });
}

/** Puts the folders where no path names a version, moving them if they are ours, and adds maps that ignore letter case. */
export function arrange(folders: ReadonlyMap<string, string>, root: string, isOurs: boolean): void {
  for (const [place, source] of folders) transfer(source, join(root, place), isOurs);
  for (const name of HEADER_FOLDERS) {
    const headers = join(root, "include", name);
    mkdirSync(headers, { recursive: true });
    writeAtomically(join(root, "any-case", `${name}.hmap`), headerMapOf(headers));
  }
  for (const { own } of ARCHES) {
    const libraries = join(root, "lib", own);
    if (folders.has(`lib/${own}/vc`)) writeAtomically(join(libraries, "any-case.json"), overlayOf(libraries));
  }
}
