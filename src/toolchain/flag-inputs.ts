// What a command reads because of its flags alone. No dependency file lists all of it.
// biome-ignore lint/plugin/witness: the files that it finds become inputs, which the engine tracks.
import { existsSync, readFileSync, statSync } from "node:fs";
import { delimiter, isAbsolute, posix, resolve } from "node:path";
import { remembered } from "../system/memo.ts";
import type { Command, Toolchain } from "./model.ts";

/** Options that name a file which the tool writes, in the same word or in the next. */
const WRITING = new RegExp(
  `^(?:--?|/)(?:${[
    "o|M[FJTQ]|MM?D|a[cdghlmns]+|aux-info|serialize-diagnostics|dependency-file",
    "f(?:profile-(?:instr-)?generate|(?:opt-info|dump-|diagnostics-)[\\w-]*|time-trace|optimization-record-file)",
    "f(?:proc-stat-report|module-output|deps-file)|(?:stats|opt-remarks)-file(?:name)?",
    "[Mm]ap|MAP|[Oo]ut|OUT|[Pp]db|PDB|[Ii]mplib|IMPLIB|out-implib|output-def|why-extract|reproduce|print-archive-stats",
  ].join("|")})(?=$|[=:])`,
);
const READS_PROFILE = /^-f(?:profile-(?:instr-)?use|branch-probabilities)(?:=(.+))?$/s;
const INCLUDE_FOLDER = /^(?:[-/]I|-isystem|-iquote|-idirafter|[-/]imsvc|--include-directory=?)(.*)$/s;
const FOLDER_VARIABLES = ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH"];
const DEEPEST_RESPONSE_FILE = 8;

export function isFile(path: string): boolean {
  // `existsSync` also answers for a word that could be no path at all.
  return existsSync(path) && statSync(path).isFile();
}

/** Whether the project's own list of files covers a folder. It passes over the same names. */
export function isInProjectTree(folder: string): boolean {
  return !isAbsolute(folder) && !/(?:^|\/)(?:\.[^/]+|_build|node_modules)(?:\/|$)/.test(folder);
}

/** Whether `word`, which follows `before`, is or names something that the tool writes. */
export function isWritten(word: string, before = ""): boolean {
  return WRITING.test(word) || (WRITING.exec(before)?.[0] === before && !/^[-@]/.test(word));
}

/** Flags that make a tool write files that we do not know of. gcc's coverage also puts absolute paths in the object. */
export function writesUnlistedFiles(word: string): boolean {
  return /^-(?:-coverage|ftest-coverage|fprofile-(?:arcs|generate)|gsplit-dwarf|save-temps|fstack-usage|ftime-trace|Wl,.*-(?:Map|output-def|out-implib)\b)/.test(
    word,
  );
}

export function includeFoldersIn(words: readonly string[]): string[] {
  return words.flatMap((word, at) => {
    const folder = INCLUDE_FOLDER.exec(word)?.[1];
    return folder === undefined ? [] : folder || (words[at + 1] ?? []);
  });
}

function wordsIn(text: string): string[] {
  const words = text.match(/(?:\\.|"(?:\\.|[^"\\])*"|'[^']*'|[^\s"'\\])+/gs) ?? [];
  return words.map((word) => word.replace(/\\(.)|["']/gs, "$1"));
}

/** The paths that one word may hold: itself, or what follows an option's name. */
function pathsIn(word: string): string[] {
  if (/^-[DUI]/.test(word)) return [];
  const tails = [word.replace(/^(?:@|-T|[-/]FI|-include|-imacros|[-/]\w+:@?)/, ""), ...word.split("=").slice(1)];
  return [word, ...tails, word.slice(word.indexOf("=") + 1)].filter((path) => !/^(?:-|$)/.test(path));
}

export interface FlagInputs {
  files: string[];
  /** Where headers are sought, beyond the project's tree and the store. Equal lists are one array. */
  searchFolders: readonly string[];
}

/** What a command's words say once its own files are left out, which is the same for most compiles of a product. */
interface Shape extends Pick<FlagInputs, "searchFolders"> {
  named: string[];
  /** The value of each flag that reads a profile. */
  profiles: (string | undefined)[];
}

/** Reads the flags of one plan. Its commands share most of their words, so each word is looked at once. */
export class FlagReader {
  readonly #toolchain: Toolchain;
  readonly #folder: string;
  readonly #isImmutable: (path: string) => boolean;
  readonly #shapes = new Map<string, Shape>();
  readonly #pieces = new Map<string, string[]>();
  readonly #files = new Map<string, string[]>();
  readonly #folderLists = new Map<string, readonly string[]>();

  /** `folder` is the target's build folder. */
  constructor(toolchain: Toolchain, folder: string, isImmutable: (path: string) => boolean) {
    this.#toolchain = toolchain;
    this.#folder = folder;
    this.#isImmutable = isImmutable;
  }

  read({ argv, inputs, outputs, depfile, inspect }: Command): FlagInputs {
    const own = new Set([...inputs, ...outputs, depfile]);
    const shape = argv.slice(1).map((word) => (own.has(word) ? "" : word));
    const { named, profiles, searchFolders } = remembered(this.#shapes, shape.join("\0"), () => this.#readShape(shape));
    const files = [...named, ...profiles.flatMap((given) => this.#profileFiles(given, outputs[0]))];
    return { files: [...new Set(files)].filter((file) => !own.has(file)), searchFolders: inspect ? searchFolders : [] };
  }

  #readShape(shape: readonly string[]): Shape {
    const words = shape.flatMap((word) => this.#piecesOf(word));
    const named = words.flatMap((word, at) => {
      if (READS_PROFILE.test(word)) return [];
      const paths = remembered(this.#files, word, () => pathsIn(word).filter((path) => this.#isInput(path)));
      return paths.length > 0 && isWritten(word, words[at - 1]) ? [] : paths;
    });
    const profiles = words.filter((word) => READS_PROFILE.test(word)).map((word) => READS_PROFILE.exec(word)?.[1]);
    return { named, profiles, searchFolders: this.#searchFolders(words) };
  }

  /** A word with its wrappers taken off, and a response file followed by the words in it. */
  #piecesOf(word: string, depth = 0): string[] {
    return remembered(this.#pieces, word, () => {
      if (/^-X(?:linker|clang|assembler|preprocessor)$/.test(word)) return [];
      const inner = /^-W[lap],/.test(word) ? word.split(",").slice(1) : [word.replace(/^[-/]clang:/, "")];
      return inner.flatMap((piece) => {
        const file =
          piece.startsWith("@") && this.#isInput(piece.slice(1)) && resolve(this.#toolchain.root, piece.slice(1));
        const held = file && isFile(file) && depth < DEEPEST_RESPONSE_FILE ? wordsIn(readFileSync(file, "utf8")) : [];
        return [piece, ...held.flatMap((one) => this.#piecesOf(one, depth + 1))];
      });
    });
  }

  /** A step's output counts before it exists, so that the command waits for it. The rest of the folder is ours. */
  #isInput(path: string): boolean {
    if (path.startsWith(`${this.#folder}/`)) return /^\/gen\/[^/]+\/.*\.\w+$/.test(path.slice(this.#folder.length));
    return !this.#isImmutable(path) && isFile(resolve(this.#toolchain.root, path));
  }

  /** Where clang and gcc look for a profile. gcc goes on without one, so these count while they are missing too. */
  #profileFiles(given: string | undefined, output: string): string[] {
    const { root } = this.#toolchain;
    if (given !== undefined && isFile(resolve(root, given))) return [given];
    const counts = `${output.replace(/\.\w+$/, "")}.gcda`;
    if (given === undefined) return ["default.profdata", counts];
    if (given.endsWith(".gcda")) return [given];
    const names = ["default.profdata", counts, `${root}/${counts}`.replaceAll("/", "#")];
    return names.filter((name) => posix.basename(name).length < 256).map((name) => posix.join(given, name));
  }

  #searchFolders(words: readonly string[]): readonly string[] {
    const { env, ownFolders, target } = this.#toolchain;
    const given = includeFoldersIn(words);
    return remembered(this.#folderLists, given.join("\0"), () => {
      const { sysroot, triple } = target;
      const below = ["usr/local/include", `usr/include/${triple}`, "usr/include", "include"];
      const all = [
        ...given.map((folder) => folder.replace(/^Z:(?=\/)/, "")),
        ...FOLDER_VARIABLES.flatMap((name) => env[name]?.split(delimiter).filter(Boolean) ?? []),
        ...(sysroot === undefined ? [] : below.map((folder) => `${sysroot}/${folder}`)),
        ...(ownFolders?.include ?? []),
      ];
      const isOurs = (folder: string): boolean => folder.startsWith(`${this.#folder}/`);
      const outside = [...new Set(all)].filter(
        (one) => !this.#isImmutable(one) && (isOurs(one) || !isInProjectTree(one)),
      );
      return remembered(this.#folderLists, `\0${outside.join("\0")}`, () => outside);
    });
  }
}
