// Reads from the output of a failed step what the project requires and did not find. What it merely looked for is
// left out, so that an optional library is never supplied.

import { stripVTControlCharacters } from "node:util";
import type { NameKind } from "../../project/libraries/schema.ts";

export interface Missing {
  /** `word` is any name, as a project's own message or variable may have it. A `mention` is any word of an error. */
  kind: NameKind | "word" | "program" | "mention";
  name: string;
}

type Patterns = [Missing["kind"], RegExp][];

/** Messages that end a compile or a link. */
const OF_COMPILERS: Patterns = [
  ["headers", /fatal error: '([^']+)' file not found/g],
  ["headers", /fatal error: (\S+): No such file/g],
  ["libs", /(?:unable to find library|cannot find) -l([\w.+-]+)/g],
  ["libs", /unable to find (?:dynamic|static) system library '([^']+)'/g],
  ["libs", /could not open '([\w.+-]+)\.lib'/g],
  [
    "program",
    /^(?:\S*make(?:\[\d+\])?|\S*sh|\S*env|.+: (?:line )?\d+)(?:: (?:eval|exec))?: ['‘]?([\w.+-]+)['’]?: (?:[Cc]ommand not found|not found|No such file or directory)$/gm,
  ],
  ["program", /^WARNING: ['`]([\w.+-]+)' is (?:missing on your system|needed, and is missing)/gm],
];

/** What a configure step prints where it looks for something in vain, whether or not that stops it. */
const OF_CHECKS: Patterns = [
  ["program", /Could NOT find \S+ \(missing:\s+(?:\w+_)?([A-Za-z\d]+)_EXECUTABLE/g],
  ["program", /Could not find \w*(?:EXE|PROG|BIN|COMMAND|TOOL)\w* using the following names: (.+)/g],
  ["cmake", /Could NOT find ([\w.+-]+)/g],
  ["cmake", /(?:configuration file provided by|configuration file for package)\s+"([^"]+)"/g],
  ["cmake", /links to:?\s+(?:target ")?([\w.+-]+)::/g],
  ["pkg", /(?:No package|Package) '([^']+)'(?: found|,.*not found)/g],
  ["pkg", /Package ([\w.+-]+) was not found/g],
  ["pkg", /(?:None of the required '|Package requirements \()([^')]+)/g],
  ["pkg", /^ +- ([\w.+-]+)(?:[<>=].*)?$/gm],
  ["word", /Could not find \w+ using the following (?:names|files): (.+)/g],
  ["word", /^ *(\w+?)_(?:LIBRAR|INCLUDE)\w*(?: \(ADVANCED\))?\n +(?:linked by|used as)/gm],
  // Meson takes zlib for a part of the BSDs and macOS, and goes straight on to its version.
  ["word", /Could not get define '(\w+)_VERSION'/g],
  ["program", /Build-time dependency ([\w.+-]+) found: NO/g],
  ["word", /(?<!Build-time )[Dd]ependency ["']?([\w.+-]+)["']? (?:not found|found: NO|is required but)/g],
  ["libs", /[Ll]ibrary '?([\w.+-]+)'? (?:not found|found: NO)/g],
  ["libs", /^checking for \S+ in -l([\w.+ -]+)\.\.\. (?:\(cached\) )?no$/gm],
  ["headers", /[Hh]eader ["']([^"']+)["'] (?:not found|: NO)/g],
  ["headers", /^checking (?:for )?(\S+\.h\w*)(?: presence)?\.\.\. no$|^-- Looking for (\S+\.h\w*) - not found/gm],
  ["program", /Program '?([\w.+ -]+?)'? (?:not found|found: NO)/g],
  ["word", /^checking for ([\w.+-]+)(?: [<>=]+ \S+)?\.\.\. no(?:, .*)?$/gm],
];

/** A Makefile may ask the compiler for a header that it can do without. */
const PROBE_ERROR = /^(?:<stdin>|<command[- ]line>|\S*conftest\.\w+):.*/gm;

const FATAL = /^(?:CMake Error|(?:\S+:\d+:\d+: )?ERROR: |configure: error: )/m;
/** How many lines before an error may hold the check that led to it. */
const NEARBY_LINES = 4;

/** No message is longer, and the patterns stay quick. */
const LONGEST_LINE = 1000;

export function messagesIn(printed: string): string {
  return stripVTControlCharacters(
    printed
      .split("\n")
      .filter(({ length }) => length <= LONGEST_LINE)
      .join("\n"),
  );
}

function matchesIn(text: string, patterns: Patterns): Missing[] {
  return patterns.flatMap(([kind, pattern]) =>
    [...text.matchAll(pattern)].flatMap(([, first, second]) =>
      ((first ?? second)?.match(/(?<![\w.])[A-Za-z][\w./+-]*/g) ?? []).map((name) => ({ kind, name })),
    ),
  );
}

/** The words of a message, without the parts of paths and file names. */
function mentionsIn(text: string): Missing[] {
  const words = text.replace(/\S*\/\S*|\S+\.[A-Za-z]\S*/g, "").match(/[A-Za-z][A-Za-z\d]+/g);
  return [...new Set(words)].map((name) => ({ kind: "mention", name }));
}

/** The errors of a configure step, without what it printed as it went on. */
function errorsIn(output: string): string {
  const cmake = output.match(/^CMake Error.*(?:\n(?!-- |CMake (?:Error|Warning|Deprecation)).*)*/gm);
  const at = output.search(FATAL);
  return cmake?.join("\n") ?? (at < 0 ? "" : output.slice(at));
}

/** Groups of names, the surest first. A later group counts only if nothing is known of the earlier ones. */
export function missingIn(step: string, printed: string): Missing[][] {
  const output = messagesIn(printed).replace(PROBE_ERROR, "");
  if (step !== "configure") {
    // A Makefile's own $(error), and CMake's name for a program that it did not find.
    const own = output.match(/\*\*\* (?!No rule).* {2}Stop\.$|\b\w+(?=-NOTFOUND)/gm) ?? [];
    return [matchesIn(output, OF_COMPILERS), mentionsIn(own.join(" "))];
  }
  const errors = errorsIn(output);
  const named = matchesIn(errors, [...OF_CHECKS, ...OF_COMPILERS]).map(
    // Meson's error does not say which machine a dependency is for.
    (one): Missing =>
      output.includes(`Build-time dependency ${one.name} found: NO`) ? { ...one, kind: "program" } : one,
  );
  // A script written by hand says in its last lines what stopped it.
  const mentions = mentionsIn(
    errors ||
      output
        .trimEnd()
        .split("\n")
        .slice(-2 * NEARBY_LINES)
        .join("\n"),
  );
  if (named.length > 0) return [named, mentions];
  // The project has a message of its own, which follows a check that failed.
  const before = errors === "" ? output : output.slice(0, output.search(FATAL));
  const words = new Set(errors.toLowerCase().match(/[a-z][\w+-]*/g));
  const isMentioned = ({ name }: Missing): boolean =>
    [name, `lib${name}`, name.replace(/^lib|\.h$/g, "")].some((one) => words.has(one.toLowerCase()));
  const nearby = before.trimEnd().split("\n").slice(-NEARBY_LINES).reverse();
  const checks = nearby.map((line) => matchesIn(line, OF_CHECKS));
  return [matchesIn(before, OF_CHECKS).filter(isMentioned), ...checks, mentions];
}
