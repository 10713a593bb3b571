// Another build system may use this machine's compiler. That is right for a tool of the build, and for nothing else.

import { readFileSync, statSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { tryReadBinary } from "../../binary/read.ts";
import type { TestResult } from "../../system/events.ts";
import { isInside } from "../../system/files.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { checkBuiltFor, otherPlatformAt } from "../../toolchain/target-check.ts";
import type { Driver } from "./adapter.ts";
import type { ExternalProduct, TestSuite } from "./model.ts";
import { listSource } from "./source/state.ts";
import { withStartLog } from "./started-programs.ts";
import type { ToolSession } from "./tool-session.ts";

const CHECK_OPTIONS = { everyMember: true, isJustCompiled: true };

const OWN_COMPILER_HINT =
  "The project hard-codes a compiler for that file. Make it use $(CC) or CMAKE_C_COMPILER unchanged, or leave that file out of the build.";

/** A sample for the tests, say, which the build only copies. */
function isCopyOfSource(path: string, { request }: ToolSession): boolean {
  const { size } = statSync(path);
  const isSame = (file: string): boolean =>
    statIfPresent(file)?.size === size &&
    basename(file) === basename(path) &&
    readFileSync(file).equals(readFileSync(path));
  return listSource(request.source, request.folder).some((file) => isSame(join(request.source, file)));
}

/** The build's programs and libraries, each checked to be the target's. The tools of the build are left out. */
export async function targetProducts(session: ToolSession, driver: Driver): Promise<ExternalProduct[]> {
  const all = driver.products();
  const { isCross, toolchain } = session.wrappers;
  if (!isCross) return all;
  const others = all.flatMap(({ path }) => (otherPlatformAt(path, toolchain, CHECK_OPTIONS) === undefined ? [] : path));
  const compiled = others.filter((path) => !isCopyOfSource(path, session));
  const tools = compiled.length > 0 ? await driver.hostTools(compiled, "build") : [];
  const products = all.filter(
    ({ path }) => !others.includes(path) || (compiled.includes(path) && !tools.includes(path)),
  );
  for (const { path } of products) checkBuiltFor(path, toolchain, OWN_COMPILER_HINT, CHECK_OPTIONS);
  const names = tools.map((path) => basename(path)).join(", ");
  if (names) session.note(`${names} is built for this machine as a build tool, and is not a product`);
  return products;
}

/** The binary that a test starts, where that is not the target's. A tool of the host may drive a program of the target. */
function hostProgramAmong(files: readonly string[], { tree, request, wrappers }: ToolSession): string | undefined {
  // A later argument that came with the source is data.
  const isOwn = (path: string, at: number): boolean =>
    at === 0
      ? isInside(request.folder, path) || isInside(request.source, path)
      : isInside(tree, path) && !tryReadBinary(`${request.source}/${relative(tree, path)}`);
  const binaries = files.filter((path, at) => isOwn(path, at) && tryReadBinary(path));
  return binaries.every((path) => otherPlatformAt(path, wrappers.toolchain) !== undefined) ? binaries[0] : undefined;
}

/** The suite, in which no test passes by running a program of another machine than the target. */
export function withProgramChecks(suite: TestSuite, session: ToolSession, driver: Driver): TestSuite {
  if (!session.wrappers.isCross) return suite;
  const { toolchain } = session.wrappers;
  const run: TestSuite["run"] = async (names, runner) => {
    const { result: results, started } = await withStartLog(session, runner, () => suite.run(names, runner));
    const direct = new Map(results.map(({ name }) => [name, hostProgramAmong(suite.programsOf(name), session)]));
    const named = [...direct.values()].flatMap((path) => path ?? []);
    const inTree = [...new Set([...named, ...started])].filter((path) => isInside(session.tree, path));
    const tools = inTree.length > 0 ? await driver.hostTools(inTree, "test") : [];
    const unexplained = started.find((path) => !tools.includes(path) && !named.includes(path));
    const isTargetProgram = (path: string | undefined): boolean =>
      path !== undefined && isInside(session.tree, path) && tryReadBinary(path) !== undefined;
    const check = (result: TestResult): TestResult => {
      if (result.status !== "passed") return result;
      const { name } = toolchain.target;
      const program = direct.get(result.name);
      if (program !== undefined) {
        const message = `${program} was built for ${otherPlatformAt(program, toolchain)}, not for ${name}`;
        return { ...result, status: tools.includes(program) ? "skipped" : "failed", message };
      }
      // The log does not tell which test started it, so none that goes through a script can be trusted.
      if (unexplained === undefined || isTargetProgram(suite.programsOf(result.name)[0])) return result;
      const message = `the tests started ${unexplained}, which was built for this machine and not for ${name}`;
      return { ...result, status: "failed", message };
    };
    return results.map(check);
  };
  return { ...suite, run };
}
