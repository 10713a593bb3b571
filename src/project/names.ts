import { usageError } from "../system/errors.ts";

/** The full name, `member:name`, of something that a workspace member declares. */
export function qualify(member: string | undefined, name: string): string {
  return member === undefined ? name : `${member}:${name}`;
}

export function memberOf(name: string): string | undefined {
  return name.includes(":") ? name.slice(0, name.indexOf(":")) : undefined;
}

export function withoutMember(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

/** Indexes items by lower-case name. This is unambiguous, because no two names differ only by case. */
export function byName<T extends { name: string }>(items: Iterable<T>): Map<string, T> {
  return new Map([...items].map((item) => [item.name.toLowerCase(), item]));
}

/**
 * Looks up `name` as written in `member`: first among that member's items, then as a full name, and last among all
 * members, where it must be unique.
 */
export function lookUp<T extends { name: string }>(
  items: ReadonlyMap<string, T>,
  name: string,
  member?: string,
  refuse: (cause: string, hint: string) => Error = (cause, hint) => usageError(cause, { hint }),
): T | undefined {
  const wanted = name.toLowerCase();
  const exact = items.get(qualify(member?.toLowerCase(), wanted)) ?? items.get(wanted);
  if (exact) return exact;
  const found = [...items].flatMap(([key, item]) => (withoutMember(key) === wanted ? item : []));
  if (found.length < 2) return found[0];
  throw refuse(`several members have a "${name}"`, `Name one: ${found.map((one) => one.name).join(", ")}.`);
}
