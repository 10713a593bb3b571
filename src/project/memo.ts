interface Memory<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** What `memory` holds for `key`, worked out on first use. */
export function remembered<K, V>(memory: Memory<K, V>, key: K, work: () => NoInfer<V>): V {
  const known = memory.get(key);
  if (known !== undefined) return known;
  const value = work();
  memory.set(key, value);
  return value;
}
