import { dirname, join } from "node:path";
import { alias } from "../../backend/external/wrappers/host-path.ts";
import { debugFolderOf } from "../../deps/declared.ts";
import { CONFIG_FACTS } from "../../project/builtin-configs.ts";
import { absoluteFolder } from "../../resolve/resolved-build.ts";
import type { Session } from "../../resolve/session.ts";
import { RUNNER_KINDS } from "../../runner/kinds.ts";
import type { Launch, RunnerKind } from "../../runner/launch.ts";
import { openRunner } from "../../runner/open.ts";
import { qemu } from "../../runner/qemu.ts";
import { storeFolder } from "../../store/receipt.ts";
import { usageError } from "../../system/errors.ts";
import { writeIfChanged } from "../../system/files.ts";
import { textOf } from "../../system/shell.ts";
import { fill } from "../../system/template.ts";
import type { Target } from "../../target/model.ts";
import { resolveTargets } from "../../target/resolve.ts";
import type { RunnerRoute } from "../../target/schema.ts";
import { quoteForGnu } from "../../toolchain/words.ts";
import type { RunnableProgram } from "../run.ts";
import { buildWith, onlyTargetOf, provided, UNDER_PTRACE } from "./program.ts";
import { emulatorStub, nativeStub, type StartStub, windowsStub } from "./stub.ts";

/** A built program, and all that gdb needs for it. */
export interface Debuggee {
  target: string;
  program: string;
  launch: Launch;
  /** gdb can start the program itself. */
  isNative: boolean;
  /** The program that starts gdb. */
  gdb: string;
  /** gdb commands that load the program, and say where its sources and libraries are. */
  script: string;
  startStub(): Promise<StartStub>;
}

/** The store's gdb must neither write to its package nor take the user's Python for its own. */
const OWN_PYTHON = ["dont-write-bytecode", "ignore-environment"].flatMap((name) => ["-eiex", `set python ${name} on`]);

/** gdb needs the one that goes with the host's glibc, and not its own, to read thread-local variables. */
const THREAD_LIBRARIES = ["/usr/lib*", "/usr/lib/*-linux-gnu"].map((folder) => `${folder}/libthread_db*`);

function debuggableKindOf({ name, arch, platform }: Target, runner: RunnerRoute): RunnerKind {
  const refuse = (why: string, hint: string): never => {
    throw usageError(`${name} cannot be debugged here: ${why}`, { hint });
  };
  const { debugRefusal, debugRunnerHint } = fill(platform, { arch });
  if (debugRefusal) refuse(debugRefusal.cause, debugRefusal.hint);
  // One runner may run under another, whose package it then names.
  const layers = [...Object.keys(runner.packages).filter((role) => role in RUNNER_KINDS), runner.name];
  const stubless = layers.find((layer) => {
    const { launchDirectly, gdbOption, windowsGdbserver } = RUNNER_KINDS[layer] ?? {};
    return !(launchDirectly ?? gdbOption ?? windowsGdbserver);
  });
  if (stubless) refuse(`the runner ${stubless} has no stub for gdb`, debugRunnerHint);
  return RUNNER_KINDS[runner.name] as RunnerKind;
}

/** Where gdb finds its own copy of what the program loads. */
function libraryCommands(kind: RunnerKind, { build, program, runtime, launch, result }: RunnableProgram): string[] {
  if (kind.launchDirectly) return ["set sysroot /", `add-auto-load-safe-path ${THREAD_LIBRARIES.join(":")}`];
  const own = [program, ...result.products.map(({ path }) => path)].map(dirname);
  const system = launch.wine ? [join(launch.wine.folder, "prefix/drive_c/windows/system32")] : [];
  return [
    `set sysroot ${kind.placeholders?.(runtime, build.context).libraryRoot ?? dirname(program)}`,
    `set solib-search-path ${[...new Set([...own, ...runtime.libraryFolders, ...system])].join(":")}`,
  ];
}

async function printerCommands(session: Session): Promise<string[]> {
  const folder = await provided(session, "gdb", "printers");
  return [
    `python import sys; sys.path.append(${JSON.stringify(folder)})`,
    "python from libstdcxx.v6 import register_libstdcxx_printers; register_libstdcxx_printers(None)",
  ];
}

/** gdb cannot follow a program that another loader than the host's starts, but qemu can start it. */
async function underQemu(ready: RunnableProgram): Promise<RunnableProgram> {
  const { target, session } = ready.build;
  const { project, options, context, store } = session;
  const message = "the program cannot run with this machine's libraries, so it is debugged under qemu";
  context.emit({ type: "notice", level: "note", message });
  const [emulated] = resolveTargets(project, { ...options, targets: [target.name], runner: "qemu" }, context) as [
    Target,
  ];
  const { argv, env } = (await openRunner(emulated, store))(ready.runtime).launch(ready.program);
  return { ...ready, launch: { argv, env: { ...ready.launch.env, ...env } } };
}

/**
 * Builds the program and prepares gdb. `hostGdb` is used for a native program. Returns undefined if the build failed.
 */
export async function prepareDebugging(
  session: Session,
  product: string | undefined,
  hostGdb?: string,
): Promise<Debuggee | undefined> {
  const { project, config, context } = session;
  const { target, runner } = onlyTargetOf(session, "debug");
  const usual = debuggableKindOf(target, runner);
  const ownGdb = usual.launchDirectly ? hostGdb : undefined;
  const packages = [...(ownGdb ? [] : ["gdb"]), ...(usual.windowsGdbserver ? [usual.windowsGdbserver] : [])];
  const built = await buildWith(packages, session, product);
  if (!built) return undefined;
  const kind = usual.launchDirectly && built.launch.argv.length > 1 ? qemu : usual;
  const ready = kind === usual ? built : await underQemu(built);
  if (!CONFIG_FACTS[config.base].hasDebugInfo) {
    const message = `the config ${config.name} has debug information only if its cflags include -g`;
    context.emit({ type: "notice", level: "note", message });
  }

  const folder = join(absoluteFolder(built.build), "debug");
  const script = join(folder, `${ready.name}.gdb`);
  const dependencies = await built.build.dependencies();
  const commands = [
    // Builds remove these paths from the debug information, so gdb must map them back.
    ...dependencies.map(
      (node) => `set substitute-path ${quoteForGnu(debugFolderOf(node))} ${quoteForGnu(node.folder)}`,
    ),
    `set substitute-path . ${quoteForGnu(project.root)}`,
    `set substitute-path /crossway ${quoteForGnu(storeFolder(context.cache))}`,
    `directory $cdir ${quoteForGnu(project.root)}`,
    // A shared library is not loaded yet when its breakpoints are set.
    "set breakpoint pending on",
    ...libraryCommands(kind, ready),
    `file ${quoteForGnu(ready.program)}`,
    ...(ownGdb ? [] : await printerCommands(session)),
  ];
  writeIfChanged(script, textOf(commands));
  const gdb = ownGdb ?? join(folder, "gdb");
  if (!ownGdb) writeIfChanged(gdb, alias([await provided(session, "gdb", "gdb"), ...OWN_PYTHON]), 0o755);
  const startStub = async (): Promise<StartStub> => {
    if (kind.windowsGdbserver) return windowsStub(await provided(session, kind.windowsGdbserver, "server"));
    return kind.gdbOption ? emulatorStub(kind.gdbOption) : nativeStub(await provided(session, "gdb", "server"));
  };
  const env = { ...ready.launch.env, ...(config.base === "Sanitize" && UNDER_PTRACE) };
  const launch = { ...ready.launch, env };
  return {
    target: target.name,
    program: ready.program,
    launch,
    isNative: !!kind.launchDirectly,
    gdb,
    script,
    startStub,
  };
}
