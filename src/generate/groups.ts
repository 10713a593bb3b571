import { remembered } from "../system/memo.ts";

export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) remembered(groups, keyOf(item), () => []).push(item);
  return groups;
}

export function commonStart<T>(lists: readonly (readonly T[])[]): T[] {
  const [first = []] = lists;
  const end = first.findIndex((item, at) => lists.some((list) => list[at] !== item));
  return first.slice(0, end < 0 ? undefined : end);
}
