import { findProduct, isProgram } from "../plan/products.ts";
import { globMatcher, hasWildcard, type Matcher } from "../project/files/globs.ts";
import { memberOf, withoutMember } from "../project/names.ts";
import { usageError } from "../system/errors.ts";
import { choicesHint } from "../system/suggestions.ts";

/** A test name is not a path: `Parser*` must also match GoogleTest's `Parser.Reads/0`. */
function nameMatcher(glob: string): Matcher {
  const flat = (text: string): string => text.replaceAll("/", "\u2215");
  const [asPath, asText] = [globMatcher(glob, { dot: true }), globMatcher(flat(glob), { dot: true })];
  return (name) => asPath(name) || asText(flat(name));
}

/** A test's name in any case, a glob, or a member's name. In the folder of the member `focus`, its name may be left out. */
export function testFilter(names: readonly string[], focus?: string): (name: string) => boolean {
  const patterns = names.map((name) => name.toLowerCase());
  const globs = patterns.filter(hasWildcard).map(nameMatcher);
  const isNamed = (name: string): boolean =>
    patterns.includes(name.toLowerCase()) || globs.some((matches) => matches(name.toLowerCase()));
  return (name) => {
    const member = memberOf(name);
    const isInFocus = focus === undefined || member === focus;
    if (names.length === 0) return isInFocus;
    return (
      isNamed(name) ||
      (member !== undefined && (patterns.includes(member.toLowerCase()) || (isInFocus && isNamed(withoutMember(name)))))
    );
  };
}

/** Refuses a command that would test nothing, or less than it was asked to. */
export function checkTestNames(names: readonly string[], known: readonly string[], focus?: string): void {
  if (names.length === 0 ? !known.some(testFilter([], focus)) : known.length === 0) {
    throw usageError(`${focus ?? "the project"} has no tests`, {
      hint: 'Put a program in tests/, or add "tests" to build.yaml.',
    });
  }
  const unknown = names.find((name) => !known.some(testFilter([name], focus)));
  if (unknown !== undefined) throw usageError(`no test matches "${unknown}"`, { hint: choicesHint(unknown, known) });
}

/**
 * The named program, or else the only one. Among several it prefers the only non-test, then the one named after the
 * project.
 */
export function pickProgram<T extends { name: string; kind: string; run?: unknown }>(
  products: readonly T[],
  name: string | undefined,
  { projectName, isTest }: { projectName: string; isTest: (product: T) => boolean },
): T {
  const programs = products.filter(({ kind, run }) => isProgram(kind) || run);
  const hint =
    programs.length > 0
      ? `Name one: ${programs.map((one) => one.name).join(", ")}.`
      : "A program is a product whose sources define main().";
  if (name !== undefined) {
    const product = findProduct(products, name);
    if (programs.includes(product)) return product;
    throw usageError(`"${product.name}" is a library, and cannot be run`, { hint });
  }
  const narrowings = [
    programs,
    programs.filter((one) => !isTest(one)),
    programs.filter((one) => withoutMember(one.name) === projectName),
  ];
  const [only] = narrowings.find((list) => list.length === 1) ?? [];
  if (only) return only;
  throw usageError(programs.length > 0 ? "the project has several programs" : "the project has no program to run", {
    hint,
  });
}
