import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { decodeText } from "../project/files/encoding.ts";
import type { Context } from "../system/context.ts";
import { BuildError, usageError } from "../system/errors.ts";
import { writeIfChanged } from "../system/files.ts";
import { sha256 } from "../system/hash.ts";
import { resolveLinks } from "../system/named-output.ts";
import { type Package, versionsOf } from "./receipt.ts";
import { type Recipe, RecipeBook } from "./recipes.ts";
import { packageSourceOf } from "./sources/registry.ts";
import type { Pins } from "./store.ts";
import type { PinnedFile } from "./transfer.ts";

export const LOCK_FILE = "build.lock";
const FORMAT = 1;

const hash = z.string().regex(/^[0-9a-f]{64}$/);
const pinnedFile = z.object({
  name: z.string(),
  version: z.string(),
  path: z.string(),
  sha256: hash,
  size: z.number().optional(),
});
const lockedDependency = z.union([
  z.object({ git: z.string(), ref: z.string(), commit: z.string().regex(/^[0-9a-f]{40}$/) }),
  z.object({ url: z.string(), sha256: hash }),
]);
const lockSchema = z.object({
  format: z.literal(FORMAT),
  dependencies: z.record(z.string(), lockedDependency),
  /** By name, then by `requestOf`: one list of files for each source. */
  packages: z.record(z.string(), z.record(z.string(), z.array(z.array(pinnedFile)))),
});

export type LockData = z.output<typeof lockSchema>;
export type LockedDependency = z.output<typeof lockedDependency>;

export function emptyLock(): LockData {
  return { format: FORMAT, dependencies: {}, packages: {} };
}

export function parseLock(text: string): LockData {
  const hint = "Restore it from version control, or write it again with `build package lock --update`.";
  let data: { format?: unknown } | null;
  try {
    data = JSON.parse(text);
  } catch {
    throw usageError(`${LOCK_FILE} ${/^<{7} /m.test(text) ? "contains a merge conflict" : "is not valid JSON"}`, {
      hint,
    });
  }
  if (typeof data?.format === "number" && data.format > FORMAT) {
    throw usageError(`${LOCK_FILE} has format ${data.format}, and this Crossway reads up to ${FORMAT}`, {
      hint: "Update Crossway.",
    });
  }
  const result = lockSchema.safeParse(data, { jitless: true });
  if (result.success) return result.data;
  throw usageError(`${LOCK_FILE} is damaged at "${result.error.issues[0]?.path.join(".")}"`, { hint });
}

function sorted<T, U>(record: Record<string, T>, change: (value: T) => U): Record<string, U> {
  const entries = Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([key, value]) => [key, change(value)]));
}

/** In a stable order, with a line to each file, so that a change shows well in a diff. */
export function formatLock({ format, dependencies, packages }: LockData): string {
  const inOrder = (files: PinnedFile[]): unknown[] => files.map((file) => pinnedFile.parse(file));
  const data = {
    format,
    dependencies: sorted(dependencies, (one) => one),
    packages: sorted(packages, (requests) => sorted(requests, (sources) => sources.map(inOrder))),
  };
  const text = JSON.stringify(data, undefined, 2);
  return `${text.replace(/\{\n[^[\]{}]*\}/g, (entry) => entry.replace(/\n */g, " "))}\n`;
}

/** A recipe's key in the lock file. It depends on the sources, and so on the host, but not on the recipe's steps. */
export function requestOf({ route }: Recipe): string | undefined {
  if (!route?.sources.length) return undefined;
  const keys = route.sources.map((spec) => packageSourceOf(spec).lockKey(spec));
  const labels = [...new Set(keys.map(({ label }) => label))];
  return `${labels.join(" ")} ${sha256(JSON.stringify(keys.map(({ fields }) => fields))).slice(0, 8)}`;
}

export function pinsIn(data: LockData, recipe: Recipe): PinnedFile[][] | undefined {
  const files = data.packages[recipe.name]?.[requestOf(recipe) ?? ""];
  return files?.length === recipe.route?.sources.length ? (files as PinnedFile[][] | undefined) : undefined;
}

export function setPins(data: LockData, recipe: Recipe, files: PinnedFile[][]): void {
  data.packages[recipe.name] = { ...data.packages[recipe.name], [requestOf(recipe) ?? ""]: files };
}

/** What the fetching of dependencies needs of a lock. */
export interface DependencyPins {
  /** The entry of that name, if it is still for this source. Otherwise it throws under --locked. */
  dependency(name: string, wanted: Partial<LockedDependency>): LockedDependency | undefined;
  addDependency(name: string, entry: LockedDependency): void;
}

export function matchingDependency(data: LockData, name: string, wanted: object): LockedDependency | undefined {
  const entry = Object.hasOwn(data.dependencies, name) ? data.dependencies[name] : undefined;
  const isSame = entry && Object.entries(wanted).every(([key, value]) => entry[key as keyof typeof entry] === value);
  return isSame ? entry : undefined;
}

export function readLock(root: string, { witness }: Context): LockData | undefined {
  const content = witness.read(join(root, LOCK_FILE));
  return content && parseLock(decodeText(content));
}

export class DriftError extends BuildError {}

export function driftError(cause: string): BuildError {
  return new DriftError(`${cause}, and --locked forbids changing it`, {
    hint: "Run `build package lock`, with --target for a target that the project does not list, and commit the result.",
  });
}

/** A project's `build.lock` during one command: obeyed, and extended unless `isFrozen`. */
export class ProjectLock implements Pins, DependencyPins {
  readonly #file: string;
  readonly #context: Context;
  readonly #isFrozen: boolean;
  readonly #data: LockData;

  constructor(root: string, context: Context, isFrozen: boolean) {
    const data = readLock(root, context);
    if (!data) throw driftError(`there is no ${LOCK_FILE} in ${root}`);
    this.#file = join(root, LOCK_FILE);
    this.#context = context;
    this.#isFrozen = isFrozen;
    this.#data = data;
  }

  filesOf(recipe: Recipe): PinnedFile[][] | undefined {
    return pinsIn(this.#data, recipe);
  }

  refuses(recipe: Recipe): boolean {
    return this.#isFrozen && this.#lacks(recipe);
  }

  admit(recipe: Recipe): void {
    if (!this.refuses(recipe)) return;
    const state = this.#data.packages[recipe.name] ? "pins different sources for" : "lacks";
    throw driftError(`${LOCK_FILE} ${state} the package ${recipe.name}`);
  }

  used(recipe: Recipe, { receipt }: Package): void {
    if (this.#isFrozen || receipt.importedFrom) return;
    if (this.#lacks(recipe)) this.#extend(recipe.name, (data) => setPins(data, recipe, receipt.files));
    // A machine that has not built this package yet needs these too.
    const { host, witness, cache } = this.#context;
    for (const name of Object.values(recipe.route?.needs ?? {})) {
      const need = new RecipeBook(host, witness).get(name);
      const found = versionsOf(cache, name).find((one) => one.receipt.recipe === need.digest);
      if (found) this.used(need, found);
    }
  }

  dependency(name: string, wanted: Partial<LockedDependency>): LockedDependency | undefined {
    const entry = matchingDependency(this.#data, name, wanted);
    if (entry || !this.#isFrozen) return entry;
    const state = this.#data.dependencies[name] ? "has another version of" : "lacks";
    throw driftError(`${LOCK_FILE} ${state} the dependency ${name}`);
  }

  addDependency(name: string, entry: LockedDependency): void {
    if (matchingDependency(this.#data, name, entry)) return;
    this.#extend(name, (data) => Object.assign(data.dependencies, { [name]: entry }));
  }

  #lacks(recipe: Recipe): boolean {
    return requestOf(recipe) !== undefined && !this.filesOf(recipe);
  }

  #extend(name: string, change: (data: LockData) => void): void {
    const { witness, emit } = this.#context;
    witness.markIncomplete();
    change(this.#data);
    // Read again, since another command may have added to it meanwhile.
    const onDisk = parseLock(existsSync(this.#file) ? decodeText(readFileSync(this.#file)) : formatLock(this.#data));
    change(onDisk);
    writeIfChanged(resolveLinks(this.#file), formatLock(onDisk));
    emit({ type: "notice", level: "note", message: `added ${name} to ${LOCK_FILE}` });
  }
}
