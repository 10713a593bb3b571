import { isAbsolute, posix, resolve } from "node:path";
import { quote } from "shlex";
import { stampOf } from "../../system/stamp.ts";
import type { Witness } from "../../system/witness.ts";
import { findWitnessed } from "../../system/witness.ts";
import type { FileTree } from "../files/file-tree.ts";
import { fromRoot, type Owner } from "../load/project-file.ts";
import type { Piece } from "../variables/variables.ts";
import { errorAt, type FieldLocation } from "../yaml/location.ts";

/** A list of arguments, or one line for the shell. */
export type WrittenCommand = string | readonly string[];

/** A command whose variables are expanded, but whose slots, such as {out}, are not yet filled in. */
export interface CommandLine {
  isShell: boolean;
  /** The pieces of each argument. A shell line is a single argument. */
  words: Piece[][];
  /** The products that it runs. Each has the slot `programSlot(name)`. */
  programs: string[];
  /** The project's scripts that it runs, relative to the root. */
  scripts: string[];
  /** A value that changes whenever a program that it finds on the PATH changes. */
  identity: string;
  /** Where it is written. */
  location: FieldLocation;
}

export interface CommandScope {
  owner: Owner;
  tree: FileTree;
  witness: Witness;
  /** The names in braces that the caller fills in. */
  slots?: readonly string[];
  /** The product that a program name refers to, if any. */
  productFor?: (word: string) => string | undefined;
  /** True if the command may run outside its owner's folder, so that scripts must be named by absolute path. */
  needsAbsolutePaths?: boolean;
}

export function programSlot(product: string): string {
  return `program ${product}`;
}

const INTERPRETERS: Record<string, string> = {
  ".sh": "sh",
  ".bash": "bash",
  ".py": "python3",
  ".pl": "perl",
  ".rb": "ruby",
  ".js": process.execPath,
  ".mjs": process.execPath,
  ".cjs": process.execPath,
};

const PLAIN_WORD = /^[\w@%+=:,./-]+$/;
/** A whole word where a shell expects a command. */
const AT_COMMAND = /((?:^|[;&|(\n]|\b(?:then|do|else|exec)\s)\s*)([\w@+:./-]+)(?=$|[\s;&|)<>])/g;

class CommandReader {
  readonly programs = new Set<string>();
  readonly scripts = new Set<string>();
  readonly stamps: string[] = [];
  readonly #scope: CommandScope;

  constructor(scope: CommandScope) {
    this.#scope = scope;
  }

  /**
   * The arguments that run `word`, if it is a product or a script. A program on the PATH is only recorded as an input.
   */
  starting(word: string): Piece[] | undefined {
    const { owner, tree, witness, productFor, needsAbsolutePaths } = this.#scope;
    const product = productFor?.(word);
    if (product !== undefined) {
      this.programs.add(product);
      return [{ slot: programSlot(product) }];
    }
    const path = tree.spell(fromRoot(owner, word));
    if (!/[./]/.test(word) || isAbsolute(path) || tree.kindOf(path) !== "file") return void this.#notePath(word);
    this.scripts.add(path);
    const file = resolve(tree.root, path);
    // Crossway reads the `#!` line itself, so a script works without its execute bit and with CRLF line endings.
    const firstLine = /^#!\s*(\S+)[ \t]*([^\r\n]*)/.exec(witness.read(file)?.toString("utf8", 0, 256) ?? "");
    const interpreter = (firstLine?.slice(1) ?? [INTERPRETERS[posix.extname(path)] ?? ""]).filter(Boolean);
    for (const one of interpreter) this.#notePath(one);
    const scriptPath = needsAbsolutePaths ? file : word.includes("/") ? word : `./${word}`;
    return [...interpreter, scriptPath].map((value) => ({ value }));
  }

  /**
   * Records a script that is passed to an interpreter as an input. Returns its absolute path if the command needs that.
   */
  noteScript(word: string): Piece | undefined {
    const { owner, tree, needsAbsolutePaths } = this.#scope;
    if (!(posix.extname(word) in INTERPRETERS) && !/\.(?:awk|lua|cmake|ts)$/.test(word)) return undefined;
    const path = tree.spell(fromRoot(owner, word));
    if (tree.kindOf(path) !== "file") return undefined;
    this.scripts.add(path);
    return needsAbsolutePaths ? { value: resolve(tree.root, path) } : undefined;
  }

  inShellText(text: string, isFirst: boolean, isLast: boolean): Piece[] {
    for (const word of text.split(/[\s;&|()<>"']+/)) this.noteScript(word);
    const pieces: Piece[] = [];
    let end = 0;
    for (const { 0: whole, 1: lead = "", 2: word = "", index } of text.matchAll(AT_COMMAND)) {
      const isCut =
        (!isFirst && index === 0 && /^[ \t]*$/.test(lead)) || (!isLast && index + whole.length === text.length);
      const words = isCut ? undefined : this.starting(word);
      if (!words) continue;
      pieces.push(text.slice(end, index) + lead, ...words.flatMap((one) => [" ", one]).slice(1));
      end = index + whole.length;
    }
    return [...pieces, text.slice(end)];
  }

  #notePath(word: string): void {
    const { witness } = this.#scope;
    if (word.includes("/") && !isAbsolute(word)) return;
    const found = findWitnessed(word, { env: witness.env, witness });
    if (found) this.stamps.push(`${found} ${stampOf(witness.stat(found))}`);
  }
}

function textOf(word: readonly Piece[]): string | undefined {
  const parts = word.map((piece) => (typeof piece === "string" ? piece : "value" in piece ? piece.value : undefined));
  return parts.includes(undefined) ? undefined : parts.join("");
}

export function parseCommand(written: WrittenCommand, location: FieldLocation, scope: CommandScope): CommandLine {
  const split = (text: string, ...path: number[]): Piece[] =>
    scope.owner.variables.split(text, { ...location, path: [...(location.path ?? []), ...path] }, scope.slots);
  const reader = new CommandReader(scope);
  let words: Piece[][];
  if (typeof written === "string") {
    const pieces = split(written.trim());
    words = [
      pieces.flatMap((piece, index) => {
        if (typeof piece === "string") return reader.inShellText(piece, index === 0, index === pieces.length - 1);
        const isCommand = index === 0 && "value" in piece && /^(?:\s|$)/.test(textOf(pieces.slice(1, 2)) ?? "x");
        return (isCommand && reader.starting(piece.value)?.flatMap((one) => [one, " "])) || piece;
      }),
    ];
  } else {
    const [first = [], ...rest] = written.map((word, index) => split(word, index));
    const name = textOf(first);
    if (name === "")
      throw errorAt(location, "the command is empty", "Give a list of arguments, or one line for the shell.");
    const args = rest.map((word) => [reader.noteScript(textOf(word) ?? "") ?? word].flat());
    words = [...((name !== undefined && reader.starting(name)?.map((one) => [one])) || [first]), ...args];
  }
  const { programs, scripts, stamps } = reader;
  return {
    isShell: typeof written === "string",
    words,
    programs: [...programs],
    scripts: [...scripts],
    identity: stamps.join("\n"),
    location,
  };
}

/** The program names in a command, except those that come from variables. */
export function programWords(written: WrittenCommand): readonly string[] {
  return typeof written === "string"
    ? [...written.matchAll(AT_COMMAND)].map(([, , word = ""]) => word)
    : written.slice(0, 1);
}

export function hasSlot({ words }: CommandLine, name: string): boolean {
  return words.flat().some((piece) => typeof piece !== "string" && "slot" in piece && piece.slot === name);
}

function isInSingleQuotes(line: string): boolean {
  return line.replace(/\\.|"(?:\\.|[^"\\])*(?:"|$)|'[^']*'|(?<=^|\s)#.*/g, "").includes("'");
}

/**
 * Builds a shell line. Values with special characters are passed in shell variables, so each stays one argument and is
 * never run as code.
 */
function shellLine(pieces: readonly Piece[], wordsOf: (piece: Exclude<Piece, string>) => readonly string[]): string {
  const settings: string[] = [];
  let line = "";
  const refer = (value: string): string => {
    if (PLAIN_WORD.test(value)) return value;
    const name = `crossway_${settings.length}`;
    settings.push(`${name}=${quote(value)}; `);
    // This form is one word both inside double quotes and outside them.
    const reference = `\${${name}+"$${name}"}`;
    return isInSingleQuotes(line) ? `'${reference}'` : reference;
  };
  for (const piece of pieces) line += typeof piece === "string" ? piece : wordsOf(piece).map(refer).join(" ");
  return settings.join("") + line;
}

/** Returns the command's argv. A slot that is a whole argument expands to one argument for each of its values. */
export function renderCommand(
  { isShell, words, location }: CommandLine,
  slots: Readonly<Record<string, readonly string[]>> = {},
): string[] {
  const wordsOf = (piece: Piece): readonly string[] =>
    typeof piece === "string" ? [piece] : "value" in piece ? [piece.value] : (slots[piece.slot] ?? []);
  if (isShell) return ["sh", "-ec", shellLine(words.flat(), wordsOf)];
  const argv = words.flatMap((word) =>
    word.length === 1 ? wordsOf(word[0] as Piece) : word.map((piece) => wordsOf(piece).join(" ")).join(""),
  );
  if (argv[0]) return argv;
  throw errorAt(
    location,
    "the command has no program name after its placeholders are expanded",
    "Start it with a program.",
  );
}
