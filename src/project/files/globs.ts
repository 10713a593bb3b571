import picomatch from "picomatch";
import { automatonOf } from "../../system/automaton.ts";

export type Matcher = (path: string) => boolean;

/** Whether `pattern` could mean more than itself. */
export function mayBeGlob(pattern: string): boolean {
  return /[*?[{(]/.test(pattern);
}

/** Unlike brackets, which real names hold too, these always ask for whatever matches. */
export function hasWildcard(pattern: string): boolean {
  return /[*?{]|[@!+]\(/.test(pattern);
}

/** Each run of stars multiplies a backtracking match by the path's length, and each choice by its alternatives. */
function backtracksLittle(glob: string): boolean {
  const count = (pattern: RegExp): number => glob.match(pattern)?.length ?? 0;
  return !/[(|]|[\]}]\+/.test(glob) && count(/\*{1,2}/g) <= 3 && count(/[{[]/g) <= 2;
}

export function globExpression(glob: string, { dot }: { dot: boolean }): RegExp {
  // Picomatch would read the brackets of `old (2)` as a group.
  const escaped = glob.replace(/(?<![@!+*?])\(([^()]*)\)/g, "\\($1\\)");
  return picomatch.makeRe(escaped, { dot, nonegate: true, posix: true, windows: false });
}

/** Takes polynomial time for any glob. The usual ones go to V8's engine, which is quicker for them. */
export function globMatcher(glob: string, options: { dot: boolean }): Matcher {
  const expression = globExpression(glob, options);
  return backtracksLittle(glob) ? (path) => expression.test(path) : automatonOf(expression, glob);
}

/** Accepts a path when a pattern names it or a folder above it. Looks at no file. */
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
