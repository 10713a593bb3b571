// The files of the source that make has a rule for: which of them a build left there, and which the project ships.

import { existsSync, lstatSync, readlinkSync } from "node:fs";
import { delimiter, join, posix, resolve } from "node:path";
import { isInside, removeTree } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import type { SourceCopy } from "../external/source/copy.ts";
import { isCode, isCompiled, MAKEFILE_NAMES } from "../external/source/file-kinds.ts";
import { abbreviatedList, trackedFiles } from "../external/source/leftovers.ts";
import { CHECKOUT_MS } from "../external/source/state.ts";
import type { ToolSession, ToolStep } from "../external/tool-session.ts";
import { hostPathOf } from "../external/wrappers/host-path.ts";
import { type ComparedFiles, comparedFiles, isNamedAsExpected } from "./compared-files.ts";
import type { ConfigureStep } from "./configure-step.ts";
import { dryRun, type FileRule, listTree, type MakePlan } from "./dry-run.ts";
import { followOutputLinks, refuseOutsideOutputs } from "./outside-files.ts";

const COMPILER = /(?:^|[/-])(?:g?cc|[cg]\+\+|clang(?:\+\+)?|cpp|pkg-config)$|^\$[({](?:CC|CXX|CPP)[)}]$/;
const SHELL_WORD =
  /^(?:cd|echo|printf|test|\[|:|\.|true|false|exit|set|export|unset|trap|eval|read|shift|umask|command|type|for|case|esac|fi|done|break|continue)$/;
const FAR_AHEAD = Date.UTC(2100, 0);
const SETTINGS_NAME = /(?:^|[-_./])(?:config|settings|options|local|user)(?:\.(?:h|hpp|ma?k|make|inc|ini|cfg|txt))?$/i;

/** The programs that a recipe starts. A word that only the shell could work out is left as it is. */
function programsOf({ commands }: FileRule): string[] {
  const parts = commands.flatMap((line) => line.replace(/'[^']*'|"(?:\\.|[^"\\])*"/g, "$$").split(/&&|\|\||[;|]/));
  const lead = /^(?:[\s({!]+|(?:if|then|else|elif|while|do|exec)\s|\w+=\S*(?:\s|$))*/;
  return parts.flatMap((part) => /^[^\s<>]+/.exec(part.replace(lead, ""))?.[0] ?? []);
}

function onlyCopies(rule: FileRule): boolean {
  return programsOf(rule).every((program) => SHELL_WORD.test(program) || /^(?:cp|cat|sed)$/.test(program));
}

/** Whether the rule only gives a first version of a file that is the user's to edit, as `config.h: ; cp config.def.h $@`. */
function givesDefault(path: string, rule: FileRule): boolean {
  const programs = programsOf(rule).filter((program) => !SHELL_WORD.test(program));
  if (programs.some((program) => COMPILER.test(program))) return false;
  if (rule.prerequisites.length === 0)
    return (
      SETTINGS_NAME.test(path) || (/^(?:cp|cat)$/.test(programs.join()) && (rule.isLiteral || programs[0] === "cp"))
    );
  return SETTINGS_NAME.test(path) && rule.isLiteral && onlyCopies(rule);
}

/** Whether the recipe can bring the file back from nothing. Some only touch it, edit it or tell how to get it. */
function canRecreate(rule: FileRule, isEmpty: boolean): boolean {
  const text = rule.commands.join("\n");
  const programs = programsOf(rule);
  if (/\b(?:sed|perl|clang-format) (?:\S+ )*?-p?i/.test(text) && programs.length === 1) return false;
  if (programs.some((program) => /^(?:curl|wget)$/.test(program))) return false;
  return />(?!&)/.test(text) || programs.some((one) => (one === "touch" ? isEmpty : !SHELL_WORD.test(one)));
}

/** Most rules for a folder only make it, and a source folder may share its name with a goal. */
function fillsFolder(path: string, rule: FileRule): boolean {
  const makesIt = (line: string): boolean =>
    [...line.matchAll(/\bmkdir (?:-p )?([^\s;&]+)/g)].some(
      ([, name = ""]) => name === "$@" || posix.join(rule.folder, name) === path,
    );
  const works = (program: string): boolean => program !== "mkdir" && !SHELL_WORD.test(program) && !/^\$/.test(program);
  return (
    rule.commands.some(makesIt) && (programsOf(rule).some(works) || rule.commands.some((line) => />.*\//.test(line)))
  );
}

/** Tells leftovers from shipped files, among those that one goal needs. */
class LeftoverClassifier {
  readonly #session: ToolSession;
  readonly #plan: MakePlan;
  readonly #tracked: ReadonlySet<string> | undefined;
  readonly #compared: ComparedFiles;

  constructor(session: ToolSession, plan: MakePlan, files: readonly string[]) {
    this.#session = session;
    this.#plan = plan;
    this.#tracked = trackedFiles(session.request.source);
    this.#compared = comparedFiles(plan, files, this.#tracked);
  }

  /** Settings and expected output. Making them anew would change what the tests check. */
  isUsersOwn(path: string, rule: FileRule, isForTests: boolean): boolean {
    if (isCompiled(this.#inSource(path))) return false;
    const [isCompared, isNamed] = [this.#compared.expected.has(path), isNamedAsExpected(path)];
    if (this.#isEmpty(path)) return isCompared && isNamed;
    // A build compares a header with its new version, so as to replace it only if it differs.
    return (
      givesDefault(path, rule) ||
      (isCompared && isForTests) ||
      (!isCode(path) && (isCompared || (isNamed && isForTests)))
    );
  }

  /** Whether make, run in the source, would make the file again. */
  isDueInSource(path: string, seen = new Set<string>()): boolean {
    const slack = this.#tracked?.has(path) === false ? 0 : CHECKOUT_MS;
    const time = statIfPresent(this.#inSource(path))?.mtimeMs;
    if (time === undefined) return true;
    const isNewer = (one: string): boolean => (statIfPresent(this.#inSource(one))?.mtimeMs ?? 0) > time + slack;
    return (this.#plan.rules.get(path)?.prerequisites ?? []).some(
      (one) => isNewer(one) || (!seen.has(one) && this.isDueInSource(one, seen.add(one))),
    );
  }

  /** What a test's program wrote in the source, with no rule for it. */
  oldResults(wasBuilt: boolean): string[] {
    const { actual, expected } = this.#compared;
    return this.#tracked || wasBuilt
      ? [...actual].filter((path) => !expected.has(path) && !this.#plan.rules.has(path))
      : [];
  }

  /** Its content depends on the target, so no copy of it is of use. */
  isMachineCode(path: string, rule: FileRule): boolean {
    const isProbed = programsOf(rule).some((program) => COMPILER.test(program)) && !this.#plan.distributed.has(path);
    return (isProbed || isCompiled(this.#inSource(path))) && this.canMake(path, rule);
  }

  /** `wasBuilt`: the source shows other signs of a build. */
  isLeftOver(path: string, rule: FileRule, wasBuilt: boolean): boolean {
    if (this.#tracked?.has(path) || this.#plan.distributed.has(path) || !this.canMake(path, rule)) return false;
    return this.#tracked !== undefined || wasBuilt || this.#isEmpty(path);
  }

  /** A folder that its rule makes and fills. */
  isLeftOverFolder(folder: string, wasBuilt: boolean): boolean {
    const tracked = this.#tracked;
    return tracked ? ![...tracked].some((path) => path.startsWith(folder)) : wasBuilt;
  }

  /** As make would judge it in the source, had the copy not lost the times. A script in the recipe counts too. */
  isOutdated(path: string, rule: FileRule): boolean {
    // Nobody edits a source in the store, and its times are an archive's.
    if (isInside(this.#session.context.cache, this.#session.request.source)) return false;
    // Automake's rule for a parser's header does nothing while the header is there, however old.
    const ifMissing = `if test ! -f ${posix.relative(rule.folder, path)};`;
    if (rule.commands.length > 0 && rule.commands.every((line) => line.startsWith(ifMissing))) return false;
    const timeOf = (one: string): number => {
      const stats = statIfPresent(this.#inSource(one));
      return stats?.isFile() ? stats.mtimeMs : Number.NaN;
    };
    const named = rule.commands.flatMap((line) => line.match(/[\w./+-]+/g) ?? []);
    const unlisted =
      this.canMake(path, rule) && !this.#plan.distributed.has(path)
        ? named.map((word) => posix.join(rule.folder, word))
        : [];
    const builtAt = timeOf(path) + CHECKOUT_MS;
    return (
      canRecreate(rule, this.#isEmpty(path)) &&
      [...rule.prerequisites, ...unlisted].some((one) => timeOf(one) > builtAt)
    );
  }

  #inSource(path: string): string {
    return join(this.#session.request.source, path);
  }

  #isEmpty(path: string): boolean {
    return statIfPresent(this.#inSource(path))?.size === 0;
  }

  /** A project ships a generated file so that its users need no generator. */
  canMake(path: string, rule: FileRule): boolean {
    const { wrappers, context, path: first } = this.#session;
    const folders = [...first, join(wrappers.folder, "bin"), ...hostPathOf(context.env).split(delimiter)];
    const isMissing = (program: string): boolean =>
      /^(?:\/[\w./+-]+|\w[\w.+-]*)$/.test(program) &&
      !SHELL_WORD.test(program) &&
      !folders.some((folder) => existsSync(resolve(folder, program)));
    return canRecreate(rule, this.#isEmpty(path)) && !programsOf(rule).some(isMissing);
  }
}

/** `ln -s` fails where the link to a library is there already. */
function linksTo(paths: readonly string[], { tree }: ToolSession, copy: SourceCopy): string[] {
  const links = copy.files.filter(
    (path) => /\.(?:so|dylib)\b/.test(path) && copy.isUnmodified(path) && lstatSync(join(tree, path)).isSymbolicLink(),
  );
  const leadsTo = (link: string): string => posix.join(posix.dirname(link), readlinkSync(join(tree, link)));
  return links.filter((link) => paths.includes(leadsTo(link)));
}

/** The binaries that no rule makes, and that a program of the build is given to read. It might start a plain program. */
function testDataAmong(paths: readonly string[], { rules, commands }: MakePlan): string[] {
  const read = new Set(commands.flatMap(({ program, operands }) => (rules.has(program) ? operands : [])));
  return paths.filter((path) => read.has(path) && !rules.has(path) && /\.(?!exe$|out$)\w+$/.test(path));
}

/**
 * Removes from the copy each file that `step` should rebuild but that make would find up to date. Returns what
 * make will then do.
 */
export async function dropLeftovers(
  session: ToolSession,
  copy: SourceCopy,
  step: ToolStep,
  configure?: ConfigureStep,
): Promise<MakePlan> {
  const isBuildScript = (path: string): boolean => MAKEFILE_NAMES.includes(path) || configure?.owns(path) === true;
  const removed = new Map<string, FileRule>();
  // Make may read settings, and never makes them again without a prerequisite.
  const staysInPlace = (path: string, rule: FileRule): boolean =>
    rule.prerequisites.length === 0 &&
    SETTINGS_NAME.test(path) &&
    givesDefault(path, rule) &&
    !isCompiled(join(session.tree, path));
  // Make shows a recipe, and enters the folders that it names, only once the file is gone.
  const removeTargets = async (): Promise<MakePlan> => {
    const plan = await dryRun(session, copy, step);
    if (followOutputLinks(session, copy, plan)) return removeTargets();
    const found = [...plan.rules]
      .filter(([path, rule]) => !staysInPlace(path, rule))
      .map(([path]) => path)
      .filter((path) => !isBuildScript(path) && copy.isUnmodified(path));
    for (const [path, rule] of plan.rules) if (removed.has(path) || found.includes(path)) removed.set(path, rule);
    for (const path of found) removeTree(join(session.tree, path));
    return found.length > 0 ? removeTargets() : plan;
  };
  const plan = await removeTargets();
  const left = restoreShipped(session, copy, plan, removed, step.name === "test");
  copy.restoreAsUpToDate(testDataAmong(copy.leftovers, plan));
  if (!step.isConfined) refuseOutsideOutputs(session, step, plan);
  const all = [...left, ...copy.leftovers];
  for (const link of linksTo(all, session, copy)) removeTree(join(session.tree, link));
  if (all.length > 0) {
    const message = `ignoring files left by an earlier build in ${session.request.source}: ${abbreviatedList(all)}`;
    session.context.emit({ type: "notice", level: "note", message, isPassing: true });
  }
  for (const [path, rule] of session.wrappers.isCross ? plan.rules : []) {
    if (staysInPlace(path, rule) && copy.isUnmodified(path) && !onlyCopies(rule))
      session.note(`${path} is used as it is; if a build wrote it for this machine, remove it from the source`);
  }
  return plan;
}

/** Puts back the files that the project ships, and returns the others. */
function restoreShipped(
  session: ToolSession,
  copy: SourceCopy,
  plan: MakePlan,
  removed: ReadonlyMap<string, FileRule>,
  isForTests: boolean,
): string[] {
  const isUntouched = (folder: string): boolean =>
    listTree(session.tree, folder).every((path) => path.endsWith("/") || copy.isUnmodified(path));
  const folders = [...plan.rules]
    .filter(
      ([path, rule]) => copy.hasFolder(`${path}/`) && existsSync(join(session.tree, path)) && fillsFolder(path, rule),
    )
    .map(([path]) => `${path}/`)
    .filter(isUntouched);
  const classifier = new LeftoverClassifier(session, plan, copy.files);
  const where = (test: (path: string, rule: FileRule) => boolean): string[] =>
    [...removed].filter(([path, rule]) => test(path, rule)).map(([path]) => path);
  const own = where((path, rule) => classifier.isUsersOwn(path, rule, isForTests));
  const code = where((path, rule) => !own.includes(path) && classifier.isMachineCode(path, rule));
  const wasBuilt = copy.leftovers.length > 0 || code.some((path) => isCompiled(join(session.request.source, path)));
  const left = where((path, rule) =>
    own.includes(path)
      ? classifier.isDueInSource(path) && classifier.canMake(path, rule)
      : code.includes(path) || classifier.isLeftOver(path, rule, wasBuilt) || classifier.isOutdated(path, rule),
  );
  copy.restoreAsUpToDate(where((path) => !left.includes(path)));
  // The program is always newer here than in the source, which must not count against its expected output.
  const followsBuild = (path: string): boolean =>
    removed.get(path)?.prerequisites.some((one) => plan.rules.has(one)) === true;
  copy.restoreAsUpToDate(
    own.filter((path) => !left.includes(path) && isNamedAsExpected(path) && followsBuild(path)),
    FAR_AHEAD,
  );
  const results = classifier.oldResults(wasBuilt).filter((path) => copy.isUnmodified(path));
  for (const path of results) removeTree(join(session.tree, path));
  const filled = folders.filter((folder) => classifier.isLeftOverFolder(folder, wasBuilt));
  for (const folder of filled) removeTree(join(session.tree, folder));
  return [...left, ...results, ...filled];
}
