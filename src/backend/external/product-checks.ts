// Another build system may use this machine's compiler. That is right for a tool of the build, and for nothing else.

import { basename, relative } from "node:path";
import { tryReadBinary } from "../../binary/read.ts";
import type { TestResult } from "../../system/events.ts";
import { isInside } from "../../system/files.ts";
import { checkBuiltFor, otherPlatformAt } from "../../toolchain/target-check.ts";
import type { Driver } from "./adapter.ts";
import type { ExternalProduct, TestSuite } from "./model.ts";
import type { ToolSession } from "./tool-session.ts";

const CHECK_OPTIONS = { everyMember: true, isJustCompiled: true };

const OWN_COMPILER_HINT =
  "The project hard-codes a compiler for that file. Make it use $(CC) or CMAKE_C_COMPILER unchanged, or leave that file out of the build.";

function builtForHost({ wrappers }: ToolSession, products: readonly ExternalProduct[]): string[] {
  const paths = wrappers.isCross ? products.map(({ path }) => path) : [];
  return paths.filter((path) => otherPlatformAt(path, wrappers.toolchain, CHECK_OPTIONS) !== undefined);
}

/** The build's programs and libraries, each checked to be the target's. The tools of the build are left out. */
export async function targetProducts(session: ToolSession, driver: Driver): Promise<ExternalProduct[]> {
  const all = driver.products();
  if (!session.wrappers.isCross) return all;
  const others = builtForHost(session, all);
  const tools = others.length > 0 ? await driver.hostTools(others, "build") : [];
  const products = all.filter(({ path }) => !tools.includes(path));
  for (const { path } of products) checkBuiltFor(path, session.wrappers.toolchain, OWN_COMPILER_HINT, CHECK_OPTIONS);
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
    const results = await suite.run(names, runner);
    // The tests may have built more.
    const others = builtForHost(session, driver.products());
    const tools = others.length > 0 ? await driver.hostTools(others, "test") : [];
    const check = (result: TestResult): TestResult => {
      if (result.status !== "passed") return result;
      const files = suite.programsOf(result.name);
      // Nothing tells which programs a rule of make starts.
      const program =
        files.length > 0 ? hostProgramAmong(files, session) : others.find((path) => !tools.includes(path));
      if (program === undefined) return result;
      const cause = `${program} was built for ${otherPlatformAt(program, toolchain, CHECK_OPTIONS)}, not for ${toolchain.target.name}`;
      return { ...result, status: tools.includes(program) ? "skipped" : "failed", message: cause };
    };
    return results.map(check);
  };
  return { ...suite, run };
}
