import { sha256 } from "../system/hash.ts";
import type { Action } from "./action.ts";
import { type FileHashes, type HashedPath, MISSING } from "./file-hashes.ts";
import { nameOf, soughtIn } from "./searches.ts";

/** What decides an action's result, apart from the content of files. */
export interface Signature {
  command: string;
  env: string;
  tool: string;
}

/** An action's last success. The action is up to date while the signature and every hash still match. */
export interface ActionRecord extends Signature {
  inputs: HashedPath[];
  outputs: HashedPath[];
  durationMs: number;
}

/** The hash recorded for an input that changed while it was being read. No file ever has it. */
export const CHANGED_WHILE_READ = "changed while in use";

function digest(parts: readonly unknown[]): string {
  return sha256(JSON.stringify(parts)).slice(0, 32);
}

/** `portable` removes the project's and the store's paths from an argument, if they cannot affect the output. */
export function signatureOf(action: Action, portable: (word: string) => string): Signature {
  const { argv, responseFile, inputs, optionalInputs = [], after = [], outputs } = action;
  const variables = Object.entries(action.env).sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    command: digest([
      argv.map(portable),
      portable(responseFile?.content ?? ""),
      inputs,
      optionalInputs,
      outputs,
      ...after,
    ]),
    env: variables.length > 0 ? digest(variables.map(([name, value]) => [name, portable(value)])) : "",
    tool: action.identity,
  };
}

function describeChange({ path, hash }: HashedPath, now: string): string {
  const sought = soughtIn(path);
  if (sought !== undefined) return `a file named ${nameOf(sought)} was added or removed`;
  if (hash === CHANGED_WHILE_READ) return `${path} changed during the last build`;
  if (now === MISSING) return `${path} is gone`;
  return hash === MISSING ? `${path} appeared` : `${path} changed`;
}

/** Why an action must run, or undefined if it is up to date. Nothing else decides that, so the reason is always true. */
export function whyStale(
  signature: Signature,
  record: ActionRecord | undefined,
  hashes: FileHashes,
  searchFolders: Action["searchFolders"],
): string | undefined {
  if (!record) return "not built yet";
  if (record.tool !== signature.tool) return "the toolchain changed";
  if (record.command !== signature.command) return "the command changed";
  if (record.env !== signature.env) return "the environment changed";
  const isOutdated = (hashed: HashedPath): boolean => hashes.hashOf(hashed.path, searchFolders) !== hashed.hash;
  const input = record.inputs.find(isOutdated);
  if (input) return describeChange(input, hashes.hashOf(input.path, searchFolders));
  const output = record.outputs.find(isOutdated);
  return output && `its output ${describeChange(output, hashes.hashOf(output.path))}`;
}
