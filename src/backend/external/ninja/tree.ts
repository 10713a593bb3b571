// Keeps a build by CMake or Meson equal to a clean one, where Ninja alone would not: it knows only the files that it
// was told of, and only whether they are newer.

import { existsSync, lstatSync, utimesSync } from "node:fs";
import { basename, join, resolve, sep } from "node:path";
import { isInside, readRecord, readTextIfPresent, removeTree, writeIfChanged } from "../../../system/files.ts";
import { statIfPresent, tickOf } from "../../../system/stamp.ts";
import type { BuildTree } from "../adapter.ts";
import { SourceCopy } from "../source/copy.ts";
import { isCode, readLatin1 } from "../source/file-kinds.ts";
import { abbreviatedList, leftoversAmong } from "../source/leftovers.ts";
import { changesBetween, readSource, type SourceChanges, type SourceState } from "../source/state.ts";
import type { ToolSession } from "../tool-session.ts";
import { isBuildFile, shadowingHeaders } from "./build-files.ts";
import { NINJA_FILE, readDeps, readEdges, readListedInputs } from "./files.ts";

const LISTS_FILES = /\bGLOB|aux_source_directory|run_command/i;
const READS_FILES = /\b(?:file\s*\(\s*(?:READ|STRINGS|COPY|SHA|MD5)|execute_process|run_command)[^)]*/gi;
const PROBES = /\btry_(?:compile|run)\s*\([^)]*/gi;
/** Both tools keep such a value from the first configure on, whatever the file says later. */
const DEFAULTS = /\boption\s*\([^)]*|\bset\s*\([^)]*\sCACHE\s|\bdefault_options\s*:\s*[[{][^\]}]*/gi;
/** The steps of ExternalProject that fetch its source. */
const FETCHES = /-stamp[/\\].*-(?:mkdir|download|update|patch)$/;

export interface ProjectFiles {
  /** Relative to the source. A folder's path ends in a slash. */
  paths: string[];
  /** The text of all its build files. */
  code: string;
}

/** What differs between the tools that generate Ninja files. */
export interface NinjaGenerator {
  /** Relative to the build tree. Ninja runs the configure step again when it is newer than `build.ninja`. */
  settingsFile: string;
  /** Whether the build or its tests seem to write to the source tree. A wrong yes only costs a copy. */
  writesToSource(buildFiles: readonly string[], read: (path: string) => string): boolean;
  /** The tool's own part of `BuildTree.applyChanges`. */
  applyChanges?(changes: SourceChanges, project: ProjectFiles): string | undefined;
}

/** What `surveyed.json` keeps between builds. */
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

/** The folder in which Ninja builds. Points the session at a copy of the source if the project needs one. */
export class NinjaTree implements BuildTree {
  readonly copy: SourceCopy | undefined;
  readonly stateFiles: readonly string[];
  readonly #session: ToolSession;
  readonly #generator: NinjaGenerator;
  readonly #recordFile: string;
  readonly #survey: SourceSurvey;
  /** Undefined where there is no earlier survey. */
  readonly #changes: SourceChanges | undefined;
  readonly #hasOtherDefaults: boolean;

  constructor(session: ToolSession, generator: NinjaGenerator) {
    const { source: root, folder } = session.request;
    this.#session = session;
    this.#generator = generator;
    this.#recordFile = join(folder, "surveyed.json");
    this.stateFiles = [this.#recordFile];
    const earlier = readRecord<SourceSurvey>(this.#recordFile, 1);
    const source = readSource(root, folder, earlier?.source ?? {}, session.context.witness);
    this.#changes = earlier && changesBetween(earlier.source, source);
    const paths = Object.keys(source);
    // Looking through every file is slow, and seldom needed.
    const mayHoldLeftovers = (): boolean =>
      paths.some((path) => /(?:^|\/)(?:config\.status|CMakeCache\.txt)$/.test(path)) ||
      shadowingHeaders(root, paths).length > 0;
    const survey = (): Omit<SourceSurvey, "source"> => ({
      format: 1,
      writesToSource: generator.writesToSource(
        paths.filter(isBuildFile),
        (path) => readTextIfPresent(join(root, path)) ?? "",
      ),
      defaults: codeOf(root, paths).match(DEFAULTS) ?? [],
      leftovers: mayHoldLeftovers() ? leftoversAmong(root, paths, { shadowingHeaders }).filter(isCode) : [],
    });
    const isSame = this.#changes?.changed.length === 0 && this.#changes.removed.length === 0;
    this.#survey = { ...(earlier && isSame ? earlier : survey()), source };
    const defaults = new Set(this.#survey.defaults);
    this.#hasOtherDefaults = earlier?.defaults.some((one) => !defaults.has(one)) ?? false;
    if (session.request.copy ?? (this.#survey.writesToSource || this.#survey.leftovers.length > 0)) {
      session.source = join(folder, "source");
      this.copy = new SourceCopy(root, session.source, { shadowingHeaders }, session.context.witness);
    }
  }

  projectFiles(): ProjectFiles {
    const paths = Object.keys(this.#survey.source);
    return { paths, code: codeOf(this.#session.request.source, paths) };
  }

  beforeBuild(willConfigure: boolean): void {
    writeIfChanged(this.#recordFile, JSON.stringify(this.#survey));
    if (willConfigure) this.#reportLeftovers();
  }

  #reportLeftovers(): void {
    const { context, source, request } = this.#session;
    const { leftovers } = this.#survey;
    if (leftovers.length === 0) return;
    const what = `files left by an earlier build in ${request.source}: ${abbreviatedList(leftovers)}`;
    const [level, message] =
      source === request.source
        ? (["warning", `with "copySource: false" this build may use ${what}`] as const)
        : (["note", `building in a copy of the source, without the ${what}`] as const);
    context.emit({ type: "notice", level, message, isPassing: true });
  }

  applyChanges(): string | undefined {
    if (!this.#changes) return "it has not been configured";
    const { changed, added, removed } = this.#changes;
    if (changed.length + removed.length === 0) return undefined;
    const { tree, source, request } = this.#session;
    const [deps, listed] = [readDeps(tree), readListedInputs(tree)];
    const compiled = new Set([...deps.values()].flat());
    const backDated = new Set(changed.filter((path) => this.#isBackDated(path)).map((path) => join(source, path)));
    const missed = [...backDated].find((file) => listed.has(file) && !compiled.has(file));
    if (missed) return `${basename(missed)} changed`;

    const project = this.projectFiles();
    const { code } = project;
    const unlisted = [...changed, ...removed].filter((path) => !listed.has(join(source, path)));
    const namedIn = (text: string): string[] => unlisted.filter((path) => text.includes(basename(path)));
    const [probe] = namedIn(code.match(PROBES)?.join() ?? "");
    if (probe) return `${probe} changed`;
    if (this.#hasOtherDefaults) return "the default of an option changed";

    // A dependency is seldom edited, so there any step is taken to read any file.
    const addedOrRemoved = [...added, ...removed];
    const isRead = namedIn(code.match(READS_FILES)?.join() ?? "").length > 0 || !namedIn(code).every(isCode);
    const settings = join(tree, this.#generator.settingsFile);
    const isListed = addedOrRemoved.length > 0 && LISTS_FILES.test(code);
    if ((request.isDependency || isRead || isListed) && existsSync(settings))
      utimesSync(settings, new Date(), new Date());
    // A custom command may read more than it lists.
    const readsChange = (command: string): boolean =>
      request.isDependency || [...changed, ...removed].some((path) => command.includes(basename(path)));
    const generated = readEdges(tree, "CUSTOM_COMMAND")
      .filter((edge) => readsChange(edge.variable("COMMAND")))
      .flatMap(({ outputs, implicitOutputs }) => [...outputs, ...implicitOutputs].map((path) => resolve(tree, path)));
    const outdated = new Set([...backDated, ...this.#affectedBy(addedOrRemoved, compiled)]);
    const objects = [...deps].flatMap(([object, files]) => (files.some((file) => outdated.has(file)) ? object : []));
    for (const output of [...objects, ...generated]) {
      if (isInside(request.folder, output) && !FETCHES.test(output) && statIfPresent(output)?.isFile())
        removeTree(output);
    }
    return this.#generator.applyChanges?.(this.#changes, project);
  }

  /** As after `mv`, `cp -p` or unpacking an archive. A copy has the time at which it was made. */
  #isBackDated(path: string): boolean {
    const file = join(this.#session.source, path);
    const [own, stats] = [lstatSync(file, { throwIfNoEntry: false }), statIfPresent(file)];
    if (!own || !stats || (this.#session.source !== this.#session.request.source && !own.isSymbolicLink()))
      return false;
    const times = [".ninja_log", NINJA_FILE].map((name) => statIfPresent(join(this.#session.tree, name))?.mtimeMs ?? 0);
    return stats.mtimeMs < Math.min(Math.max(...times), Math.max(own.ctimeMs, stats.ctimeMs) - tickOf(stats));
  }

  /** The headers that a new file may shadow, and the files that embed one of `paths` or ask whether it is there. */
  #affectedBy(addedOrRemoved: readonly string[], compiled: ReadonlySet<string>): string[] {
    const names = new Set(addedOrRemoved.map((path) => basename(path)));
    const others = (this.#changes?.changed ?? []).filter((path) => !isCode(path)).map((path) => basename(path));
    const sought = [...names, ...others];
    if (sought.length === 0) return [];
    const asksFor = (text: string): boolean =>
      /__has_(?:include|embed)|\.incbin/.test(text) && sought.some((name) => text.includes(name));
    const isOwn = (file: string): boolean => file.startsWith(this.#session.source + sep);
    return [...compiled].filter((file) => names.has(basename(file)) || (isOwn(file) && asksFor(readLatin1(file))));
  }
}
