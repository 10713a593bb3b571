import { readChecked, writeChecked } from "../system/checked-record.ts";
import type { Contents, Fact } from "./contents.ts";
import type { ActionRecord } from "./signature.ts";

type StoredFact = [path: string, hash: string, stamp?: string];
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
  facts: StoredFact[];
  records: StoredRecord[];
}

/** The records by first output. A damaged file counts as empty, which only costs lookups in the action cache. */
export function readState(file: string, contents: Contents): Map<string, ActionRecord> {
  const stored = readChecked<StoredState>(file, 1) ?? { facts: [], records: [] };
  const facts = stored.facts.map(([path, hash, stamp]): Fact => {
    if (stamp) contents.remember(path, hash, stamp);
    return { path, hash };
  });
  const at = (index = 0): Fact => facts[index] as Fact;
  return new Map(
    stored.records.map(([command, env, tool, durationMs, inputs, outputs]) => [
      at(outputs[0]).path,
      { command, env, tool, durationMs, inputs: inputs.map(at), outputs: outputs.map(at) },
    ]),
  );
}

export function writeState(file: string, records: Iterable<ActionRecord>, contents: Contents): void {
  const facts: StoredFact[] = [];
  const byValue = new Map<string, number>();
  const byIdentity = new Map<Fact, number>();
  const indexOf = (fact: Fact): number => {
    let index = byIdentity.get(fact) ?? byValue.get(`${fact.hash} ${fact.path}`);
    if (index === undefined) {
      const stamp = contents.stampFor(fact);
      index = facts.push(stamp ? [fact.path, fact.hash, stamp] : [fact.path, fact.hash]) - 1;
      byValue.set(`${fact.hash} ${fact.path}`, index);
    }
    byIdentity.set(fact, index);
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
