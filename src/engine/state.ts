import { readRecord, writeAtomically } from "../system/files.ts";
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

/** Records refer to facts by index, since most share their headers. */
interface StoredState {
  format: 1;
  facts: StoredFact[];
  records: StoredRecord[];
}

function factAt(facts: readonly Fact[], index: number): Fact {
  const fact = facts[index];
  if (typeof fact?.path !== "string" || typeof fact.hash !== "string") throw new RangeError("no such fact");
  return fact;
}

/** The records by first output. A damaged file counts as none, which costs a look into the cache and no more. */
export function readState(file: string, contents: Contents): Map<string, ActionRecord> {
  const stored = readRecord<StoredState>(file, 1);
  try {
    const facts = (stored?.facts ?? []).map(([path, hash]): Fact => ({ path, hash }));
    const at = (index: number): Fact => factAt(facts, index);
    const records = new Map(
      (stored?.records ?? []).map(([command, env, tool, durationMs, inputs, outputs]) => [
        at(outputs[0] ?? -1).path,
        { command, env, tool, durationMs: Number(durationMs) || 0, inputs: inputs.map(at), outputs: outputs.map(at) },
      ]),
    );
    for (const [path, hash, stamp] of stored?.facts ?? []) if (stamp) contents.remember(path, hash, stamp);
    return records;
  } catch {
    return new Map();
  }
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
  writeAtomically(file, JSON.stringify({ format: 1, facts, records: stored } satisfies StoredState));
}
