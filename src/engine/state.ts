import { readChecked, writeChecked } from "../system/checked-record.ts";
import type { FileHashes, HashedPath } from "./file-hashes.ts";
import type { ActionRecord } from "./signature.ts";

type StoredPath = [path: string, hash: string, stamp?: string];
type StoredRecord = [
  command: string,
  env: string,
  tool: string,
  durationMs: number,
  inputs: number[],
  outputs: number[],
];

/** Records refer to the hashed paths in `facts` by index, since most share their headers. */
interface StoredState {
  format: 1;
  facts: StoredPath[];
  records: StoredRecord[];
}

/** The records by first output. A damaged file counts as empty, which only costs lookups in the action cache. */
export function readState(file: string, hashes: FileHashes): Map<string, ActionRecord> {
  const stored = readChecked<StoredState>(file, 1) ?? { facts: [], records: [] };
  const facts = stored.facts.map(([path, hash, stamp]): HashedPath => {
    if (stamp) hashes.remember(path, hash, stamp);
    return { path, hash };
  });
  const at = (index = 0): HashedPath => facts[index] as HashedPath;
  return new Map(
    stored.records.map(([command, env, tool, durationMs, inputs, outputs]) => [
      at(outputs[0]).path,
      { command, env, tool, durationMs, inputs: inputs.map(at), outputs: outputs.map(at) },
    ]),
  );
}

export function writeState(file: string, records: Iterable<ActionRecord>, hashes: FileHashes): void {
  const facts: StoredPath[] = [];
  const byValue = new Map<string, number>();
  const byIdentity = new Map<HashedPath, number>();
  const indexOf = (hashed: HashedPath): number => {
    let index = byIdentity.get(hashed) ?? byValue.get(`${hashed.hash} ${hashed.path}`);
    if (index === undefined) {
      const stamp = hashes.stampFor(hashed);
      index = facts.push(stamp ? [hashed.path, hashed.hash, stamp] : [hashed.path, hashed.hash]) - 1;
      byValue.set(`${hashed.hash} ${hashed.path}`, index);
    }
    byIdentity.set(hashed, index);
    return index;
  };
  const stored = [...records].map(
    (one): StoredRecord => [
      one.command,
      one.env,
      one.tool,
      one.durationMs,
      one.inputs.map(indexOf),
      one.outputs.map(indexOf),
    ],
  );
  writeChecked<StoredState>(file, { format: 1, facts, records: stored });
}
