import { basename } from "node:path";
import { prepareBuilds, runBuild, type TargetBuild } from "../backend/build.ts";
import { type SourcesOrProjectOptions, withSourcesOrProject } from "../resolve/loose-sources.ts";
import type { ResolvedBuild } from "../resolve/resolved-build.ts";
import { runnerFor } from "../resolve/runtime.ts";
import type { Session } from "../resolve/session.ts";
import type { Launch, Remote, Runtime } from "../runner/launch.ts";
import type { Context } from "../system/context.ts";
import { BuildError, usageError } from "../system/errors.ts";
import type { TargetResult } from "../system/events.ts";

/** A program that is built and can be started. */
export interface RunnableProgram {
  build: ResolvedBuild;
  result: TargetResult;
  name: string;
  program: string;
  runtime: Runtime;
  launch: Launch;
  remote?: Remote | undefined;
}

export function refuseSeveralTargets({ targets }: Session, command: string): void {
  if (targets.length === 1) return;
  throw usageError(`${command} takes one target, not ${targets.length}`, {
    hint: `Name one of ${targets.map(({ name }) => name).join(", ")}. \`build test\` takes several.`,
  });
}

/** Checks the build of one program for the session's only target, and fetches nothing. */
export async function checkProgram(session: Session, product: string | undefined): Promise<TargetBuild> {
  const [build] = (await prepareBuilds(session, {
    for: "program",
    names: product === undefined ? [] : [product],
  })) as [TargetBuild];
  if (build.target.runner instanceof BuildError) throw build.target.runner;
  return build;
}

/** Builds the program while its runner is fetched. Returns undefined if the build failed. */
export async function buildProgram(
  build: TargetBuild,
  { ignoresRunCommand = false } = {},
): Promise<RunnableProgram | undefined> {
  const [building, opening] = [runBuild(build), runnerFor(build.session, build.target)] as const;
  await Promise.allSettled([building, opening]);
  const { result, built } = await building;
  if (built?.program === undefined || !build.resolved) return undefined;
  const { program, runtime } = built;
  const runner = (await opening)(runtime);
  const launch = (ignoresRunCommand ? undefined : built.launch?.(runner)) ?? runner.launch(program);
  return {
    build: build.resolved,
    result,
    name: basename(program),
    program,
    runtime,
    remote: runner.remote,
    launch: { ...launch, env: { ...built.env, ...launch.env } },
  };
}

/**
 * Builds one program, given as a product or as source files, and passes it to `start`. Returns undefined if the build
 * failed.
 */
export function withProgram<T>(
  words: readonly string[],
  options: SourcesOrProjectOptions,
  context: Context,
  start: (ready: RunnableProgram) => Promise<T>,
): Promise<T | undefined> {
  return withSourcesOrProject({ for: "program", names: words }, options, context, async (session, [product]) => {
    refuseSeveralTargets(session, "run");
    const ready = await buildProgram(await checkProgram(session, product));
    return ready && start(ready);
  });
}
