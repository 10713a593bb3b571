interface Memo<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** What `memory` holds for `key`, worked out on first use. */
export function remembered<K, V>(memory: Memo<K, V>, key: K, work: () => NoInfer<V>): V {
  const known = memory.get(key);
  if (known !== undefined) return known;
  const value = work();
  memory.set(key, value);
  return value;
}

/** As `Map.groupBy`, which Node 20 lacks. */
export function groupedBy<K, V>(values: Iterable<V>, keyOf: (value: V) => K): Map<K, V[]> {
  const groups = new Map<K, V[]>();
  for (const value of values) remembered(groups, keyOf(value), () => []).push(value);
  return groups;
}
