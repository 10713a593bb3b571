import type { Session } from "../../resolve/session.ts";
import { RUNNER_KINDS } from "../../runner/kinds.ts";
import type { Launch } from "../../runner/launch.ts";
import { ambientEnv } from "../../system/context.ts";
import { usageError } from "../../system/errors.ts";
import { findProgram } from "../../system/host.ts";
import { tryTool } from "../../system/tool.ts";
import { compareVersions } from "../../system/units.ts";
import type { Target } from "../../target/model.ts";
import type { RunnerRoute } from "../../target/schema.ts";
import { chooseRoute } from "../../toolchain/prepare.ts";
import { buildWith, onlyTargetOf, provided, UNDER_PTRACE } from "./program.ts";

export type Tracer = "valgrind" | "strace" | "perf";

/** `words` are the default arguments, used unless the user gives some. */
const TRACERS: Record<Tracer, { words: string[]; verb: string }> = {
  valgrind: { words: ["--leak-check=full"], verb: "check" },
  strace: { words: ["-f"], verb: "trace" },
  perf: { words: ["stat"], verb: "measure" },
};

/** Earlier versions cannot read the DWARF 5 that clang writes. */
const VALGRIND_FOR_CLANG = "3.20";

function refuse(tool: Tracer, target: Target, why: string, hint: string): never {
  throw usageError(`${tool} cannot be used with ${target.name}: ${why}`, { hint });
}

function checkTarget(tool: Tracer, target: Target, runner: RunnerRoute, { config }: Session): void {
  const { launchDirectly, straceOption } = RUNNER_KINDS[runner.name] ?? {};
  if (!launchDirectly && !(tool === "strace" && straceOption)) {
    const why = `it would ${TRACERS[tool].verb} the runner (${runner.name}), not the program`;
    const canSanitize = tool === "valgrind" && target.routes.some(({ features }) => features.Sanitize);
    refuse(tool, target, why, canSanitize ? "Use `build run --config Sanitize`." : "Use --target host.");
  }
  if (!target.platform.tracers?.includes(tool)) refuse(tool, target, "it is a tool for Linux", "Use a Linux host.");
  // It would report no errors, whatever the program did.
  if (tool === "valgrind" && target.linkage === "static")
    refuse(tool, target, "it cannot replace malloc in a static program", "Use --target host.");
  if (tool === "valgrind" && config.base === "Sanitize") {
    throw usageError(`valgrind cannot run a program of the config ${config.name}`, { hint: "Leave --config out." });
  }
}

/** The host's copy of the tool, if it works. Ubuntu's perf may be only a script that says what to install. */
async function onHost(tool: Tracer, target: Target, { context, store }: Session): Promise<string | undefined> {
  const path = findProgram(tool, context.env);
  if (path === undefined) return undefined;
  const { ok, stdout } = await tryTool([path, "--version"], { env: ambientEnv(context.env), signal: context.signal });
  if (!ok) return undefined;
  const version = /^valgrind-(\d+\.\d+)/.exec(stdout)?.[1];
  if (version === undefined || compareVersions(version, VALGRIND_FOR_CLANG) >= 0) return path;
  if ((await chooseRoute(target, store)).route.compiler !== "clang") return path;
  const message = `this machine's valgrind ${version} cannot read clang's debug information, so the store's is used`;
  context.emit({ type: "notice", level: "note", message });
  return undefined;
}

/** Builds the program, and returns the command that runs `tool` on it. Returns undefined if the build failed. */
export async function prepareTracer(
  session: Session,
  tool: Tracer,
  product: string | undefined,
  words: readonly string[] | undefined,
): Promise<Launch | undefined> {
  const { target, runner } = onlyTargetOf(session, "tool");
  checkTarget(tool, target, runner, session);
  const { name } = runner;
  const option = RUNNER_KINDS[name]?.straceOption;
  if (option) {
    if (words)
      refuse(tool, target, `${name}'s ${option} is used instead, and it takes no options`, "Leave --with out.");
    const ready = await buildWith([], session, product);
    const message = `strace would see only ${name}, so this is ${name}'s own ${option}`;
    session.context.emit({ type: "notice", level: "note", message });
    return ready && { ...ready.launch, argv: ready.launch.argv.toSpliced(-1, 0, option) };
  }
  const own = await onHost(tool, target, session);
  const ready = await buildWith(own ? [] : [tool], session, product);
  if (!ready) return undefined;
  const { argv, env } = ready.launch;
  return {
    argv: [own ?? (await provided(session, tool, "program")), ...(words ?? TRACERS[tool].words), "--", ...argv],
    env: { ...env, ...(tool === "strace" && session.config.base === "Sanitize" && UNDER_PTRACE) },
  };
}
