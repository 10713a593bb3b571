import { join, parse, resolve } from "node:path";
import { findAdapter } from "../project/adapter.ts";
import { DEFAULT_BUILD_DIR, defaultBuildDir } from "../project/files/build-dir.ts";
import { FileTree } from "../project/files/file-tree.ts";
import { shippedTools } from "../project/languages/language-tools.ts";
import { firstLineArguments } from "../project/script/first-line.ts";
import type { ScriptOptions } from "../project/script/load.ts";
import type { Context } from "../system/context.ts";
import { usageError } from "../system/errors.ts";
import type { BuildEvent } from "../system/events.ts";
import { type Session, type SessionOptions, withSession } from "./session.ts";

export interface SourcesOrProjectOptions extends SessionOptions, ScriptOptions {}

/** A command's positional arguments, and what the command needs built. */
interface CommandWords {
  for: "products" | "program" | "tests";
  names: readonly string[];
}

function isSource(word: string, request: CommandWords, { projectDir }: SessionOptions, { witness }: Context): boolean {
  if (!/[./\\]/.test(word)) return false;
  const path = resolve(projectDir, word);
  const tools = shippedTools(new FileTree(projectDir, witness), witness);
  // A Makefile may have a target such as `parser.c`.
  if (!witness.stat(path)?.isFile())
    return tools.isSource(word) && (request.for === "program" || !findAdapter(projectDir, [], witness));
  if (tools.isSource(word) || tools.isSource(witness.realPath(path)) || firstLineArguments(path)) return true;
  // A settings file next to it may declare a tool that compiles it.
  const { dir, name, ext } = parse(path);
  return !/^(?:\.ya?ml)?$/.test(ext) && witness.exists(join(dir, `${name}.yaml`));
}

/** Some scripts are compiled from a copy. This replaces the copy's path with the original's in messages. */
function withOriginalNames(event: BuildEvent, copies: ReadonlyMap<string, string>): BuildEvent {
  const restoreNames = (text: string): string =>
    [...copies].reduce((result, [copy, name]) => result.replaceAll(copy, () => name), text);
  const error = event.type === "target-built" ? event.result.error : event.type === "target-failed" && event.error;
  if (error) error.message = restoreNames(error.message);
  return "label" in event ? { ...event, label: restoreNames(event.label) } : event;
}

function checkUsage(
  request: CommandWords,
  sources: readonly string[],
  names: readonly string[],
  options: SourcesOrProjectOptions,
): void {
  const [source] = sources;
  if (request.for === "program" && names.length > (source ? 0 : 1)) {
    throw usageError(`run takes one product, and "${names[source ? 0 : 1]}" is a second`, {
      hint: "Put the program's arguments after --.",
    });
  }
  if (source === undefined) {
    const given = (["name", "pkg", "debian"] as const).find((key) => options[key] !== undefined);
    if (!given) return;
    throw usageError(`--${given} applies only to source files built without a project`, {
      hint: "Name the source files, as in `build compile a.c b.c --name x`. A project has these settings in build.yaml.",
    });
  }
  if (request.for === "products" && names.length > 0) {
    throw usageError(`"${names[0]}" is not a source file, so it cannot be combined with ${source}`, {
      hint: "Name either sources, or products of the project.",
    });
  }
  const given = options.locked ? "--locked" : options.file && "--file";
  if (given)
    throw usageError(`${given} applies only to a project, and ${source} is built without one`, {
      hint: "Leave it out.",
    });
}

/**
 * Opens a session on the source files among the arguments or, if there are none, on the folder's project. `work`
 * receives the remaining arguments.
 */
export async function withSourcesOrProject<T>(
  request: CommandWords,
  options: SourcesOrProjectOptions,
  context: Context,
  work: (session: Session, names: readonly string[]) => Promise<T>,
): Promise<T> {
  const sources = request.names.filter((word) => isSource(word, request, options, context));
  const names = request.names.filter((word) => !sources.includes(word));
  checkUsage(request, sources, names, options);
  if (sources.length === 0) return withSession(options, context, (session) => work(session, names));
  const { loadScript } = await import("../project/script/load.ts");
  const files = sources.map((word) => resolve(options.projectDir, word));
  // With `compile` the user wants the output file, so it goes to the usual build folder rather than to the cache.
  const kept = request.for === "products" && {
    buildDir: join(options.projectDir, defaultBuildDir(options.projectDir)),
    mayBeLibrary: true,
  };
  if (kept && kept.buildDir !== join(options.projectDir, DEFAULT_BUILD_DIR)) {
    const message = `the outputs go to ${kept.buildDir}, to keep them separate from files that Crossway did not create`;
    context.emit({ type: "notice", level: "note", message });
  }
  const { project, copies } = loadScript({ ...options, ...kept, files }, context.cache, context.witness);
  const emit: Context["emit"] = (event) => context.emit(withOriginalNames(event, copies));
  return withSession({ ...options, load: () => project }, { ...context, emit }, (session) => work(session, names));
}
