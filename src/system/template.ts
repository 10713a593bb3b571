export type Variables = Readonly<Record<string, string>>;

// A glob's {a,b} and a shell's ${x} are left alone.
const PLACEHOLDER = /(?<!\$)\{([a-zA-Z][\w.-]*)\}/g;

/** Fills `{name}` in every string of `data`, keys too. Unknown names stay, for a later pass. */
export function fill<T>(data: T, variables: Variables): T {
  if (typeof data === "string") {
    return data.replace(PLACEHOLDER, (whole, name: string) =>
      Object.hasOwn(variables, name) ? (variables[name] as string) : whole,
    ) as T;
  }
  if (Array.isArray(data)) return data.map((item) => fill(item, variables)) as T;
  if (typeof data !== "object" || data === null) return data;
  return Object.fromEntries(
    Object.entries(data).map(([key, value]) => [fill(key, variables), fill(value, variables)]),
  ) as T;
}
