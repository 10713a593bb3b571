import { isAbsolute, join } from "node:path";
import type { Session } from "../../resolve/session.ts";
import { BuildError, usageError } from "../../system/errors.ts";
import { allFinished } from "../../system/pool.ts";
import type { Target } from "../../target/model.ts";
import type { RunnerRoute } from "../../target/schema.ts";
import { buildProgram, checkProgram, type RunnableProgram, refuseSeveralTargets } from "../run.ts";

/** LeakSanitizer stops the world with ptrace, which a traced program cannot do. */
export const UNDER_PTRACE = { LSAN_OPTIONS: "detect_leaks=0" };

/** The single target that `command` works on, and its runner. */
export function onlyTargetOf(session: Session, command: string): { target: Target; runner: RunnerRoute } {
  refuseSeveralTargets(session, command);
  const [target] = session.targets as [Target];
  if (target.runner instanceof BuildError) throw target.runner;
  return { target, runner: target.runner };
}

/** Builds the program while the packages of the tool are fetched. The launch ends with the program's path. */
export async function buildWith(
  packages: readonly string[],
  session: Session,
  product: string | undefined,
): Promise<RunnableProgram | undefined> {
  const build = await checkProgram(session, product);
  // Debuggers and tracers start the program directly, without the product's `run` command.
  const building = buildProgram(build, { ignoresRunCommand: true });
  await allFinished<unknown>([building, ...packages.map((name) => session.store.ensure(name))]);
  const ready = await building;
  if (!ready || isAbsolute(ready.program)) return ready;
  throw usageError(`"${ready.program}" is a command, so it has no executable to inspect`, {
    hint: "Name a product whose sources define main().",
  });
}

/** The absolute path of what a package provides. */
export async function provided({ store }: Session, name: string, key: string): Promise<string> {
  const { root, receipt } = await store.ensure(name);
  return join(root, receipt.provides[key] ?? "");
}
