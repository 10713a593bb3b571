import picomatch from "picomatch";
import { automatonOf } from "../../system/automaton.ts";

export type Matcher = (path: string) => boolean;

/** Whether `pattern` contains any character that is special in a glob. */
export function mayBeGlob(pattern: string): boolean {
  return /[*?[{(]/.test(pattern);
}

/** Whether `pattern` is certainly a glob. Brackets do not count, because real file names contain them too. */
export function hasWildcard(pattern: string): boolean {
  return /[*?{]|[@!+]\(/.test(pattern);
}

/**
 * Whether a backtracking match is cheap. Each run of stars multiplies its cost by the length of the path, and each
 * alternation by its number of alternatives.
 */
function backtracksLittle(glob: string): boolean {
  const count = (pattern: RegExp): number => glob.match(pattern)?.length ?? 0;
  return !/[(|]|[\]}]\+/.test(glob) && count(/\*{1,2}/g) <= 3 && count(/[{[]/g) <= 2;
}

export function globExpression(glob: string, { dot }: { dot: boolean }): RegExp {
  // Picomatch would read the brackets of `old (2)` as a group.
  const escaped = glob.replace(/(?<![@!+*?])\(([^()]*)\)/g, "\\($1\\)");
  return picomatch.makeRe(escaped, { dot, nonegate: true, posix: true, windows: false });
}

/** Matches any glob in polynomial time. Simple globs use V8's regular expressions, which are faster for them. */
export function globMatcher(glob: string, options: { dot: boolean }): Matcher {
  const expression = globExpression(glob, options);
  return backtracksLittle(glob) ? (path) => expression.test(path) : automatonOf(expression, glob);
}

/** Accepts a path if a pattern matches it or one of its parent folders. It does not read the file system. */
export function coverMatcher(patterns: readonly string[], isGlob: (pattern: string) => boolean = mayBeGlob): Matcher {
  if (patterns.length === 0) return () => false;
  if (patterns.includes(".")) return () => true;
  const names = new Set(patterns);
  const globs = patterns.filter(isGlob).map((glob): Matcher => {
    const matches = globMatcher(glob, { dot: true });
    // A leading ** means anywhere, outside the root too.
    return glob.startsWith("**") ? (path) => matches(path.replace(/^(?:\.\.\/|\/)+/, "")) : matches;
  });
  return (path) => {
    for (let end = path.length; end > 0; end = path.lastIndexOf("/", end - 1)) {
      const part = path.slice(0, end);
      if (names.has(part) || globs.some((matches) => matches(part))) return true;
    }
    return false;
  };
}
