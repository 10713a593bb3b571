import { existsSync, lstatSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { tryReadBinary } from "../../binary/read.ts";
import { BuildError, choicesHint, usageError } from "../../system/errors.ts";
import { writeIfChanged } from "../../system/files.ts";
import { lastLines } from "../../system/tool.ts";
import type { Driver } from "../external/adapter.ts";
import { findTool, onHost } from "../external/host-tools.ts";
import type { ExternalProduct } from "../external/model.ts";
import { setNestedToolchainFile } from "../external/nested-cmake.ts";
import type { SourceCopy } from "../external/source/copy.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { JOURNAL } from "../external/wrappers/gnu-scripts.ts";
import { isPlacedRuntime } from "../external/wrappers/shared-cxx-script.ts";
import type { ConfigureStep } from "./configure-step.ts";
import { TEST_GOALS } from "./database.ts";
import { compilerOverrides, hostToolsOfMake } from "./host-compiler.ts";
import { installStaged } from "./install.ts";
import { makeSuite } from "./tests.ts";
import { MakeTree } from "./tree.ts";

const JOURNAL_POLL_MS = 200;

function classify(file: string): Omit<ExternalProduct, "path"> | undefined {
  if (/\.dll\.a$|^(?:lt-|conftest)/.test(file)) return undefined;
  const [, name = file, suffix] = /^(?:lib)?(.+?)(?:-\d+)?\.(a|so(?:\.\d+)*|dll)$/.exec(file) ?? [];
  if (suffix) return { name, kind: suffix === "a" ? "static" : "shared" };
  return /\.(?:l?o|obj|res)$/.test(file)
    ? undefined
    : { name: file.replace(/\.(?:exe|wasm)$/, ""), kind: "executable" };
}

/** The programs and libraries that the build left in the copy. libtool keeps the real ones in `.libs`. */
function findProducts({ tree, context }: ToolSession, copy: SourceCopy): ExternalProduct[] {
  const found = new Map<string, ExternalProduct>();
  const visit = (folder: string): void => {
    const entries = context.witness.list(join(tree, folder));
    for (const { name } of entries.filter((entry) => entry.isFile() && !copy.isUnmodified(folder + entry.name))) {
      const [product, path] = [classify(name), join(tree, folder, name)];
      const mayRun = product?.kind !== "executable" || /\.(?:exe|wasm)$/.test(name) || lstatSync(path).mode & 0o100;
      if (!product || !mayRun || !tryReadBinary(path) || isPlacedRuntime(path)) continue;
      found.set(`${folder.replace(/\.libs\/$/, "")} ${product.kind} ${product.name}`, { ...product, path });
    }
    for (const entry of entries) if (entry.isDirectory() && entry.name !== ".deps") visit(`${folder}${entry.name}/`);
  };
  visit("");
  return [...found.values()];
}

/** Make prints no progress, so the compiler wrappers keep a journal of what they do. */
async function runMake(session: ToolSession, make: readonly string[], targets: readonly string[]): Promise<void> {
  const { context, counts, targetName: target } = session;
  const journal = join(session.request.folder, "logs", "journal");
  writeIfChanged(journal, "");
  let done = 0;
  const catchUp = (): void => {
    const labels = readFileSync(journal, "utf8").split("\n").slice(0, -1);
    for (const label of labels.slice(done))
      context.emit({ type: "action-started", target, label, done, total: ++done });
  };
  const timer = setInterval(catchUp, JOURNAL_POLL_MS);
  const argv = [...make, "-j", session.jobs, ...targets];
  const step = { name: "build", argv, env: { [JOURNAL]: journal }, isParallel: true, startsPrograms: true };
  const { ok, output, stderr, log, durationMs } = await session.run(step).finally(() => clearInterval(timer));
  catchUp();
  counts.ran += ok ? done : Math.max(0, done - 1);
  if (ok) {
    // Even -q runs the recipes that call make, and the journal shows if one of those compiles.
    context.witness.stat(journal);
    session.recordUpToDateCheck(step, await session.wrappers.enclose([...make, "-q", ...targets]));
    const ended = { outcome: "ran", reason: "make found it out of date", output: stderr, argv, durationMs } as const;
    if (done > 0) context.emit({ type: "action-ended", target, label: "make", done, total: done, ...ended });
    return;
  }
  const unknown = targets.find((name) => stderr.includes(`No rule to make target '${name}'.`));
  if (unknown !== undefined)
    throw usageError(`the Makefile has no target "${unknown}"`, { hint: choicesHint(unknown, ["all"]) });
  counts.failed++;
  const printed = lastLines(stderr || output, 40).replaceAll(`${session.tree}/`, "");
  throw new BuildError("the build failed", { output: printed, hint: session.hintFor(output, log) });
}

/** A Makefile's `cmake` takes the target's compiler from CC, but would go on to find the host's libraries. */
function setUpNestedCmake(session: ToolSession): void {
  const { isCross, tools } = session.wrappers;
  if (!isCross) return;
  const isOurs = (variable: string): string => `"${variable}" MATCHES "${basename(tools.cc ?? "")}$"`;
  const condition = `${isOurs(`\${CMAKE_C_COMPILER}`)} OR (NOT CMAKE_C_COMPILER AND NOT CMAKE_CXX_COMPILER AND ${isOurs("$ENV{CC}")})`;
  setNestedToolchainFile(session, `if(${condition})`);
}

/** Builds with make in a copy of the source. Each make gets `args`. */
export async function createMakeDriver(
  session: ToolSession,
  args: readonly string[],
  configure?: ConfigureStep,
): Promise<Driver> {
  const { request, wrappers, tree } = session;
  const buildTree = new MakeTree(session, configure);
  const program = await findTool("make", "4.0", request.store, "GNU Make");
  const make = [program, ...args];
  if (!configure?.selectsCompiler) session.path.push(join(wrappers.folder, "compilers"));
  session.path.push(join(wrappers.folder, "binutils"));
  // Makes of two versions cannot share their jobs.
  if (program !== onHost("make", session.context)) session.path.push(dirname(program));
  Object.assign(session.env, { MAKE: "make", LANGUAGE: "C" });
  const products = (): ExternalProduct[] => findProducts(session, buildTree.copy);
  const prefixArgs = (prefix?: string): string[] =>
    !configure && prefix ? [`PREFIX=${prefix}`, `prefix=${prefix}`] : [];
  return {
    buildTree,
    identity: [...make],
    async configure(editedInputs) {
      await configure?.run(editedInputs);
      buildTree.noteConfigured();
    },
    async build(targets) {
      if (!configure?.selectsCompiler) {
        setUpNestedCmake(session);
        make.push(...(await compilerOverrides(session, make)));
      }
      // The usual name of a program that Windows spells with a suffix, or that lies in a subfolder.
      const known = targets.length > 0 ? products() : [];
      const isProduct = (name: string): boolean =>
        !existsSync(join(tree, name)) && known.some((one) => one.name === name);
      const [argv, goals] = [[...make, ...prefixArgs(request.installTo)], targets.some(isProduct) ? [] : targets];
      await buildTree.build({ name: "build", argv: [...argv, ...goals], startsPrograms: true }, () =>
        runMake(session, argv, goals),
      );
    },
    products,
    // Autoconf is told the target's compiler, and takes the host's only under names such as CC_FOR_BUILD.
    hostTools: async (paths, step) =>
      configure?.selectsCompiler ? paths : hostToolsOfMake(session, make, paths, step),
    install(installation) {
      const prefixes = { configuredPrefix: request.installTo ?? "", takesPrefix: !configure };
      return installStaged(installation, prefixes, async (DESTDIR, prefix) => {
        // A Makefile may set its own DESTDIR, which only an argument overrides.
        const argv = [...make, ...prefixArgs(prefix), `DESTDIR=${DESTDIR}`, "install"];
        const step = { name: "install", argv, env: { DESTDIR }, startsPrograms: true, isConfined: true };
        await buildTree.removeLeftovers(step, "install");
        return session.runOrThrow(step, "make could not install");
      });
    },
    async suite() {
      await buildTree.removeLeftovers({ name: "test", argv: [...make, ...TEST_GOALS], startsPrograms: true });
      return makeSuite(session, make);
    },
  };
}
