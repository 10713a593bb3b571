/** Each item after all that it needs, and otherwise in the given order. `onCycle` gets the chain, as in a, b, a. */
export function inDependencyOrder<T>(items: Iterable<T>, needs: (item: T) => T[], onCycle: (chain: T[]) => never): T[] {
  const done = new Set<T>();
  for (const start of items) {
    // A stack of our own, since a chain can be longer than the call stack allows.
    const open = new Map([[start, needs(start).values()]]);
    const chain = [start];
    for (let item = chain.at(-1); item !== undefined; item = chain.at(-1)) {
      const next = open.get(item)?.next().value;
      if (next === undefined) {
        done.add(item);
        open.delete(item);
        chain.pop();
      } else if (open.has(next)) onCycle([...chain.slice(chain.indexOf(next)), next]);
      else if (!done.has(next)) {
        open.set(next, needs(next).values());
        chain.push(next);
      }
    }
  }
  return [...done];
}
