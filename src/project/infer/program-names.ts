import { posix } from "node:path";
import { groupedBy } from "../../system/memo.ts";
import { toSafeName } from "./safe-names.ts";

/** Hands out file names, never two that differ only by case. */
export class UniqueNames {
  readonly #taken = new Set<string>();

  /** Takes the first unused name of `candidates`. If all are used, it adds a number to the last one. */
  claim(...candidates: string[]): string {
    const names = candidates.map(toSafeName);
    const isFree = (name: string): boolean => !this.#taken.has(name.toLowerCase());
    let name = names.find(isFree);
    for (let number = 2; name === undefined || !isFree(name); number++) name = `${names.at(-1)}-${number}`;
    this.#taken.add(name.toLowerCase());
    return name;
  }
}

/** The possible names of a program, from the shortest to the most specific. */
function namesFor(source: string, projectName: string): string[] {
  const { dir, name: stem, ext } = posix.parse(source);
  const isMain = stem.toLowerCase() === "main";
  const folders = dir.split("/").filter((folder) => folder !== "" && folder !== "..");
  // tool/src/main.c is the program "tool", as src/main.c is the project's.
  if (isMain && folders.at(-1)?.toLowerCase() === "src") folders.pop();
  const parts = isMain ? folders : [...folders, stem];
  if (parts.length === 0) parts.push(projectName);
  const names = parts.map((_, index) => parts.slice(-1 - index).join("-"));
  return [...names, `${names[0]}-${ext.slice(1)}`];
}

/** Names each source file that defines `main`. Where names would collide, more of the path is included. */
export function namePrograms(sources: readonly string[], projectName: string): Map<string, string> {
  const choices = new Map(sources.map((source) => [source, namesFor(source, projectName)]));
  const uses = groupedBy([...choices.values()].flat(), (name) => name.toLowerCase());
  // A program whose name cannot be made longer keeps it, unless another such program has the same name.
  const fullNames = [...choices.values()].map((names) => names.at(-2)?.toLowerCase());
  const unique = new UniqueNames();
  return new Map(
    [...choices].map(([source, names]) => {
      const full = names.at(-2)?.toLowerCase();
      const ownsFullName = fullNames.indexOf(full) === fullNames.lastIndexOf(full);
      const free = names.find(
        (name) => uses.get(name.toLowerCase())?.length === 1 || (name.toLowerCase() === full && ownsFullName),
      );
      return [source, unique.claim(free ?? names[0] ?? projectName)];
    }),
  );
}
