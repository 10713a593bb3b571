// The files of the source that make has a rule for: which of them a build left there, and which the project ships.

import { existsSync, lstatSync, readlinkSync } from "node:fs";
import { delimiter, join, posix, resolve } from "node:path";
import { isInside, removeTree } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import type { SourceCopy } from "../external/source/copy.ts";
import { isCompiled, MAKEFILE_NAMES } from "../external/source/file-kinds.ts";
import { abbreviatedList } from "../external/source/leftovers.ts";
import { CHECKOUT_MS } from "../external/source/state.ts";
import { trackedFiles } from "../external/source/tracked-files.ts";
import type { ToolSession, ToolStep } from "../external/tool-session.ts";
import { hostPathOf } from "../external/wrappers/host-path.ts";
import type { ConfigureStep } from "./configure-step.ts";
import { dryRun, type FileRule, listTree, type MakePlan } from "./dry-run.ts";

const COMPILER = /(?:^|[/-])(?:g?cc|[cg]\+\+|clang(?:\+\+)?|cpp|pkg-config)$|^\$[({](?:CC|CXX|CPP)[)}]$/;
const SHELL_WORD =
  /^(?:cd|echo|printf|test|\[|:|\.|true|false|exit|set|export|unset|trap|eval|read|shift|umask|command|type|for|case|esac|fi|done|break|continue)$/;

/** The programs that a recipe starts. A word that only the shell could work out is left as it is. */
function programsOf({ commands }: FileRule): string[] {
  const parts = commands.flatMap((line) => line.replace(/'[^']*'|"(?:\\.|[^"\\])*"/g, "$$").split(/&&|\|\||[;|]/));
  const lead = /^(?:[\s({!]+|(?:if|then|else|elif|while|do|exec)\s|\w+=\S*(?:\s|$))*/;
  return parts.flatMap((part) => /^[^\s<>]+/.exec(part.replace(lead, ""))?.[0] ?? []);
}

/** Whether the recipe can bring the file back from nothing. Some only touch it, edit it or tell how to get it. */
function canRecreate(rule: FileRule, isEmpty: boolean): boolean {
  const text = rule.commands.join("\n");
  const programs = programsOf(rule);
  if (/\b(?:sed|perl|clang-format) (?:\S+ )*?-p?i/.test(text) && programs.length === 1) return false;
  if (programs.some((program) => /^(?:curl|wget)$/.test(program))) return false;
  // `config.h: ; cp config.def.h $@` gives a first version of a file that is the user's to edit.
  if (rule.prerequisites.length === 0 && programs.filter((one) => one !== "echo").join() === "cp") return false;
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

  constructor(session: ToolSession, plan: MakePlan) {
    this.#session = session;
    this.#plan = plan;
    this.#tracked = trackedFiles(session.request.source);
  }

  /** Its content depends on the target, so no copy of it is of use. */
  isMachineCode(path: string, rule: FileRule): boolean {
    const isProbed = programsOf(rule).some((program) => COMPILER.test(program)) && !this.#plan.distributed.has(path);
    return (isProbed || isCompiled(this.#inSource(path))) && this.#canMake(path, rule);
  }

  /** `wasBuilt`: the source shows other signs of a build. */
  isLeftOver(path: string, rule: FileRule, wasBuilt: boolean): boolean {
    if (this.#tracked?.has(path) || this.#plan.distributed.has(path) || !this.#canMake(path, rule)) return false;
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
    const timeOf = (one: string): number => {
      const stats = statIfPresent(this.#inSource(one));
      return stats?.isFile() ? stats.mtimeMs : Number.NaN;
    };
    const named = rule.commands.flatMap((line) => line.match(/[\w./+-]+/g) ?? []);
    const unlisted =
      this.#canMake(path, rule) && !this.#plan.distributed.has(path)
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
  #canMake(path: string, rule: FileRule): boolean {
    const { wrappers, context, path: first, lastOnPath } = this.#session;
    const folders = [
      ...first,
      join(wrappers.folder, "bin"),
      ...hostPathOf(context.env).split(delimiter),
      ...lastOnPath,
    ];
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
  // Make shows a recipe, and enters the folders that it names, only once the file is gone.
  const removeTargets = async (): Promise<MakePlan> => {
    const plan = await dryRun(session, copy, step);
    const found = [...plan.rules.keys()].filter((path) => !isBuildScript(path) && copy.isUnmodified(path));
    for (const [path, rule] of plan.rules) if (removed.has(path) || found.includes(path)) removed.set(path, rule);
    for (const path of found) removeTree(join(session.tree, path));
    return found.length > 0 ? removeTargets() : plan;
  };
  const plan = await removeTargets();
  const left = restoreShipped(session, copy, plan, removed);
  for (const link of linksTo([...left, ...copy.leftovers], session, copy)) removeTree(join(session.tree, link));
  const all = [...left, ...copy.leftovers];
  if (all.length > 0) {
    const message = `ignoring files left by an earlier build in ${session.request.source}: ${abbreviatedList(all)}`;
    session.context.emit({ type: "notice", level: "note", message, isPassing: true });
  }
  return plan;
}

/** Puts back the files that the project ships, and returns the others. */
function restoreShipped(
  session: ToolSession,
  copy: SourceCopy,
  plan: MakePlan,
  removed: ReadonlyMap<string, FileRule>,
): string[] {
  const isUntouched = (folder: string): boolean =>
    listTree(session.tree, folder).every((path) => path.endsWith("/") || copy.isUnmodified(path));
  const folders = [...plan.rules]
    .filter(
      ([path, rule]) => copy.hasFolder(`${path}/`) && existsSync(join(session.tree, path)) && fillsFolder(path, rule),
    )
    .map(([path]) => `${path}/`)
    .filter(isUntouched);
  if (removed.size + folders.length === 0) return [];
  const classifier = new LeftoverClassifier(session, plan);
  const where = (test: (path: string, rule: FileRule) => boolean): string[] =>
    [...removed].filter(([path, rule]) => test(path, rule)).map(([path]) => path);
  const code = where((path, rule) => classifier.isMachineCode(path, rule));
  const wasBuilt = copy.leftovers.length > 0 || code.some((path) => isCompiled(join(session.request.source, path)));
  const left = where(
    (path, rule) =>
      code.includes(path) || classifier.isLeftOver(path, rule, wasBuilt) || classifier.isOutdated(path, rule),
  );
  copy.restoreAsUpToDate(where((path) => !left.includes(path)));
  const filled = folders.filter((folder) => classifier.isLeftOverFolder(folder, wasBuilt));
  for (const folder of filled) removeTree(join(session.tree, folder));
  return [...left, ...filled];
}
