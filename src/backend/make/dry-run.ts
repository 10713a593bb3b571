// Asks make what it would do, and reads its answer.

import { readdirSync } from "node:fs";
import { isAbsolute, join, relative, resolve } from "node:path";
import { removeTree } from "../../system/files.ts";
import type { SourceCopy } from "../external/source/copy.ts";
import { testSeconds } from "../external/tests/limits.ts";
import type { ToolSession, ToolStep } from "../external/tool-session.ts";

/** A file that the goals need, and that make has a recipe for. Paths start from the build's tree. */
export interface FileRule {
  folder: string;
  prerequisites: string[];
  /** Expanded where make would run them, else as the Makefile spells them. */
  commands: string[];
}

export interface MakePlan {
  rules: Map<string, FileRule>;
  /** The commands of each recipe that make would run. */
  recipes: string[][];
  /** The files that automake puts into a release. */
  distributed: Set<string>;
}

/** `cd out; $(MAKE)` calls itself for ever where the line that makes `out` has not run. */
const DEPTH_LIMIT = "--eval=$(if $(filter 8,$(MAKELEVEL)),$(error make is nested too deeply))";
const TRACE = /^\S.*?: (?:update )?target '(.*?)' (?:due to: |does not exist)/;
const OF_MAKE = /^(?:# |\S*make(?:\[\d+\])?: )/;

function expand(text: string, variables: ReadonlyMap<string, string>, depth = 0): string {
  const value = (_all: string, name: string): string => expand(variables.get(name) ?? "", variables, depth + 1);
  return depth > 5 ? "" : text.replace(/\$[({](\w+)[)}]/g, value);
}

/** Each make, a recursive one too, prints its commands and then its database. */
class Reader {
  readonly result: MakePlan = { rules: new Map(), recipes: [], distributed: new Set() };
  readonly #tree: string;
  /** By target, the commands that no database has claimed yet. */
  readonly #traced = new Map<string, string[]>();
  #commands: string[] = [];
  #variables = new Map<string, string>();
  #section: "commands" | "variables" | "files" = "commands";
  #paragraph: string[] = [];
  #unfinished = "";

  constructor(tree: string) {
    this.#tree = tree;
  }

  read(part: string): void {
    const line = this.#unfinished + part;
    this.#unfinished = line.endsWith("\\") && this.#section !== "variables" ? `${line.slice(0, -1)} ` : "";
    if (this.#unfinished) return;
    if (line.startsWith("# Make data base")) [this.#section, this.#variables] = ["variables", new Map()];
    else if (line.startsWith("# Finished Make data base")) this.#endDatabase();
    else if (this.#section === "commands") this.#readCommand(line);
    else if (line === "# Files") this.#section = "files";
    else if (this.#section === "variables") {
      const [, name, value = ""] = /^(\w+) :?= (.*)/.exec(line) ?? [];
      if (name) this.#variables.set(name, value);
    } else if (line === "") this.#readRule(this.#paragraph.splice(0));
    else this.#paragraph.push(line);
  }

  #pathOf(name: string): string {
    const folder = this.#variables.get("CURDIR") ?? "";
    return relative(this.#tree, resolve(isAbsolute(folder) ? folder : this.#tree, name));
  }

  #readCommand(line: string): void {
    const target = TRACE.exec(line)?.[1];
    if (target !== undefined) {
      this.#commands = [];
      this.#traced.set(target, this.#commands);
      this.result.recipes.push(this.#commands);
    } else if (line !== "" && !OF_MAKE.test(line)) this.#commands.push(line);
  }

  #readRule(lines: readonly string[]): void {
    const has = (pattern: RegExp): boolean => lines.some((line) => pattern.test(line));
    const isNeeded = has(/^# {2}(?:File has been updated|Successfully updated|Failed to be updated)/);
    if (!isNeeded || !has(/^# {2}recipe to execute/) || has(/^# {2}Phony target/)) return;
    // The target's own variables come first, in lines of the same form.
    const head = lines.findLast((line) => /^[^#\t].*:/.test(line) && !/ [:+?]?= /.test(line)) ?? "";
    const [, name, needs = ""] = /^(.+?)::?(?: ([^|]*)|$)/.exec(head) ?? [];
    if (name === undefined) return;
    const written = lines.filter((line) => line.startsWith("\t")).map((line) => line.replace(/^[\s@+-]+/, ""));
    const prerequisites = needs.split(" ").flatMap((one) => (one ? this.#pathOf(one) : []));
    const commands = this.#traced.get(name) ?? written;
    this.#traced.delete(name);
    const path = this.#pathOf(name);
    // A Makefile that hands a file on to another may come after the one that makes it.
    if (!this.result.rules.has(path))
      this.result.rules.set(path, { folder: this.#pathOf("."), prerequisites, commands });
  }

  #endDatabase(): void {
    const names = expand("$(DISTFILES)", this.#variables).split(/\s+/).filter(Boolean);
    for (const name of names) this.result.distributed.add(this.#pathOf(name));
    [this.#section, this.#commands, this.#paragraph] = ["commands", [], []];
  }
}

/** `step` is the one that will run make in earnest. */
export async function dryRun(session: ToolSession, copy: SourceCopy, step: ToolStep): Promise<MakePlan> {
  const before = new Set(listTree(session.tree));
  const untouched = copy.files.filter((path) => copy.holds(path));
  const reader = new Reader(session.tree);
  const onLine: ToolStep["onLine"] = (line, stream) => stream === "stdout" && reader.read(line);
  const argv = [...step.argv, "-npik", "-j1", "--trace", DEPTH_LIMIT];
  const silenceLimit = testSeconds(session.context.env);
  try {
    await session.run({ ...step, name: "dry-run", argv, isParallel: false, silenceLimit, onLine });
  } finally {
    // Even -n runs each line that calls make, and a stamp that such a line leaves would pass for work done.
    for (const path of listTree(session.tree)) if (!before.has(path)) removeTree(join(session.tree, path));
    copy.restore(untouched.filter((path) => !copy.holds(path)));
  }
  return reader.result;
}

/** All below `tree`. A folder's path ends in a slash, and comes before those within it. */
export function listTree(tree: string, below = ""): string[] {
  return readdirSync(join(tree, below), { withFileTypes: true }).flatMap((entry) => {
    const path = below + entry.name;
    return entry.isDirectory() ? [`${path}/`, ...listTree(tree, `${path}/`)] : path;
  });
}
