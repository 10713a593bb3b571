// Keeps a build by CMake or Meson equal to a clean one, where Ninja alone would not: it knows only the files that it
// was told of, and only whether they are newer.
import { existsSync, lstatSync, utimesSync } from "node:fs";
import { basename, join } from "node:path";
import { isInside, readRecord, removeTree, writeIfChanged } from "../../../system/files.ts";
import { statIfPresent, tickOf } from "../../../system/stamp.ts";
import { shadowingHeaders, isCode, leftoversAmong, abbreviatedList, readLatin1 } from "../source/leftovers.ts";
import { readCustomCommands, readDeps, readListedInputs } from "./files.ts";
import { type SourceChanges, changesBetween, readSource, type SourceState } from "../source/state.ts";
import { isBuildFile, writesToSource } from "../../cmake/source-writes.ts";
import type { ToolSession } from "../tool-session.ts";

/** Ninja runs the configure step again when this file is newer than `build.ninja`. */
const SETTINGS_FILE = { cmake: "CMakeCache.txt", meson: "meson-private/coredata.dat" };
const LISTS_FILES = /\bGLOB|aux_source_directory|run_command/i;
const READS_FILES = /\b(?:file\s*\(\s*(?:READ|STRINGS|COPY|SHA|MD5)|execute_process|run_command)[^)]*/gi;
const PROBES = /\btry_(?:compile|run)\s*\([^)]*/gi;
/** Both tools keep such a value from the first configure on, whatever the file says later. */
const DEFAULTS = /\boption\s*\([^)]*|\bset\s*\([^)]*\sCACHE\s|\bdefault_options\s*:\s*[[{][^\]}]*/gi;
/** The steps of ExternalProject that fetch its source. */
const FETCHES = /-stamp\/.*-(?:mkdir|download|update|patch)$/;

interface SourceSurvey {
  format: 1;
  source: SourceState;
  writesToSource: boolean;
  defaults: string[];
  /** Sources and headers that a build in the source generated. They would hide those of this build. */
  leftovers: string[];
}

function codeOf(root: string, paths: readonly string[]): string {
  const files = paths.filter((path) => isBuildFile(path) || /(?:^|\/)meson(?:\.options|_options\.txt)$/.test(path));
  return files.map((path) => readLatin1(join(root, path))).join("\n");
}

/** The folder in which Ninja builds. */
export class NinjaTree {
  readonly #session: ToolSession;
  readonly #kind: "cmake" | "meson";
  readonly #record: string;
  readonly #survey: SourceSurvey;
  /** Nothing where there is no earlier survey. */
  readonly #changes: SourceChanges | undefined;
  readonly #hasOtherDefaults: boolean;

  constructor(session: ToolSession, kind: "cmake" | "meson") {
    const { source: root, folder } = session.request;
    this.#session = session;
    this.#kind = kind;
    this.#record = join(folder, "surveyed.json");
    const earlier = readRecord<SourceSurvey>(this.#record, 1);
    const source = readSource(root, folder, earlier?.source ?? {}, session.context.witness);
    this.#changes = earlier && changesBetween(earlier.source, source);
    const paths = Object.keys(source);
    // Looking through every file is dear, and seldom called for.
    const mayHoldLeftovers = (): boolean =>
      paths.some((path) => /(?:^|\/)(?:config\.status|CMakeCache\.txt)$/.test(path)) ||
      shadowingHeaders(root, paths).length > 0;
    const judge = (): Omit<SourceSurvey, "source"> => ({
      format: 1,
      writesToSource: writesToSource(kind, root, paths.filter(isBuildFile)),
      defaults: codeOf(root, paths).match(DEFAULTS) ?? [],
      leftovers: mayHoldLeftovers() ? leftoversAmong(root, paths, kind).filter(isCode) : [],
    });
    const isSame = this.#changes?.changed.length === 0 && this.#changes.removed.length === 0;
    this.#survey = { ...(earlier && isSame ? earlier : judge()), source };
    const defaults = new Set(this.#survey.defaults);
    this.#hasOtherDefaults = earlier?.defaults.some((one) => !defaults.has(one)) ?? false;
  }

  get needsCopy(): boolean {
    return this.#survey.writesToSource || this.#survey.leftovers.length > 0;
  }

  /** Tells the user what becomes of the leftovers. */
  noteLeftovers(): void {
    const { context, source, request } = this.#session;
    const { leftovers } = this.#survey;
    if (leftovers.length === 0) return;
    const what = `what an earlier build made in ${request.source}: ${abbreviatedList(leftovers)}`;
    const [level, message] =
      source === request.source
        ? (["warning", `with "copySource: false" this build may use ${what}`] as const)
        : (["note", `building in a copy, to leave out ${what}`] as const);
    context.emit({ type: "notice", level, message, isPassing: true });
  }

  /** Makes Ninja take up what it would miss. Returns why only configuring afresh can, where that is so. */
  follow(): string | undefined {
    if (!this.#changes) return "it has not been configured";
    const { changed, added, removed } = this.#changes;
    if (changed.length + removed.length === 0) return undefined;
    const { tree, source, request } = this.#session;
    const [deps, listed] = [readDeps(tree), readListedInputs(tree)];
    const compiled = new Set([...deps.values()].flat());
    const backDated = new Set(changed.filter((path) => this.#isBackDated(path)).map((path) => join(source, path)));
    const missed = [...backDated].find((file) => listed.has(file) && !compiled.has(file));
    if (missed) return `${basename(missed)} changed`;

    const code = codeOf(request.source, Object.keys(this.#survey.source));
    const unlisted = [...changed, ...removed].filter((path) => !listed.has(join(source, path)));
    const namedIn = (text: string): string[] => unlisted.filter((path) => text.includes(basename(path)));
    const [probe] = namedIn(code.match(PROBES)?.join() ?? "");
    if (probe) return `${probe} changed`;
    if (this.#hasOtherDefaults) return "the default of an option changed";

    // A dependency is seldom edited, so there any step is taken to read any file.
    const cameOrWent = [...added, ...removed];
    const isRead = namedIn(code.match(READS_FILES)?.join() ?? "").length > 0 || !namedIn(code).every(isCode);
    const settings = join(tree, SETTINGS_FILE[this.#kind]);
    const isListed = cameOrWent.length > 0 && LISTS_FILES.test(code);
    if ((request.isDependency || isRead || isListed) && existsSync(settings))
      utimesSync(settings, new Date(), new Date());
    const commands = readCustomCommands(tree).filter(
      ({ command }) =>
        request.isDependency || [...changed, ...removed].some((path) => command.includes(basename(path))),
    );
    const outdated = new Set([...backDated, ...this.#affectedBy(cameOrWent, compiled)]);
    const objects = [...deps].flatMap(([object, files]) => (files.some((file) => outdated.has(file)) ? object : []));
    for (const output of [...objects, ...commands.flatMap(({ outputs }) => outputs)]) {
      if (isInside(request.folder, output) && !FETCHES.test(output) && statIfPresent(output)?.isFile())
        removeTree(output);
    }
    return undefined;
  }

  /** For when the changes have been taken up. */
  save(): void {
    writeIfChanged(this.#record, JSON.stringify(this.#survey));
  }

  /** As after `mv`, `cp -p` or unpacking an archive. A copy has the time at which it was made. */
  #isBackDated(path: string): boolean {
    const file = join(this.#session.source, path);
    const [own, stats] = [lstatSync(file, { throwIfNoEntry: false }), statIfPresent(file)];
    if (!own || !stats || (this.#session.source !== this.#session.request.source && !own.isSymbolicLink())) return false;
    const times = [".ninja_log", "build.ninja"].map((name) => statIfPresent(join(this.#session.tree, name))?.mtimeMs ?? 0);
    return stats.mtimeMs < Math.min(Math.max(...times), Math.max(own.ctimeMs, stats.ctimeMs) - tickOf(stats));
  }

  /** The headers that a new file may hide, and the files that embed one of `paths` or ask whether it is there. */
  #affectedBy(cameOrWent: readonly string[], compiled: ReadonlySet<string>): string[] {
    const names = new Set(cameOrWent.map((path) => basename(path)));
    const others = (this.#changes?.changed ?? []).filter((path) => !isCode(path)).map((path) => basename(path));
    const sought = [...names, ...others];
    if (sought.length === 0) return [];
    const asksFor = (text: string): boolean =>
      /__has_(?:include|embed)|\.incbin/.test(text) && sought.some((name) => text.includes(name));
    const isOwn = (file: string): boolean => file.startsWith(`${this.#session.source}/`);
    return [...compiled].filter((file) => names.has(basename(file)) || (isOwn(file) && asksFor(readLatin1(file))));
  }
}
