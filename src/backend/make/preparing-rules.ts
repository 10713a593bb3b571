import { resolve } from "node:path";
import { statIfPresent } from "../../system/stamp.ts";
import type { MakeDatabase } from "./database.ts";
import { isBuildInput } from "./recipe-kinds.ts";
import type { RecordedRun } from "./recipe-log.ts";

/** Leaves out the rules that `goal` needs only on the way to a program or an object. Their scripts test nothing. */
export function withoutPreparing(recorded: RecordedRun, { folder, rules }: MakeDatabase, goal: string): RecordedRun {
  const isBuilt = (name: string): boolean => {
    const stats = rules.get(name)?.isPhony ? undefined : statIfPresent(resolve(folder, name));
    return stats?.isFile() === true && (isBuildInput(name) || (stats.mode & 0o100) !== 0);
  };
  const reached = (isEnd: (name: string) => boolean): Set<string> => {
    const names = new Set([goal]);
    for (const name of names)
      if (!isEnd(name)) for (const next of rules.get(name)?.prerequisites ?? []) names.add(next);
    return names;
  };
  const direct = reached(isBuilt);
  // A project may make its program wait for its tests.
  const preparing = [...reached(() => false)].filter((name) => !direct.has(name) && !/test|check/.test(name));
  const targets = new Set(preparing.map((name) => resolve(folder, name)));
  return { ...recorded, lines: recorded.lines?.filter(({ target, file }) => file || !targets.has(target)) };
}
