// Another build system may use this machine's compiler. That is right for a tool of the build, and for nothing else.
import { basename, relative } from "node:path";
import type { TestResult } from "../../system/events.ts";
import { isInside } from "../../system/files.ts";
import { checkBuiltFor, otherPlatformAt } from "../../toolchain/target-check.ts";
import type { Driver, ExternalProduct, Suite } from "./model.ts";
import { binaryAt } from "./source-copy.ts";
import type { ToolSession } from "./tool-session.ts";

const DEPTH = { everyMember: true, isJustCompiled: true };

const OWN_COMPILER_HINT =
  "The project names a compiler of its own for that file. Have it use $(CC) or CMAKE_C_COMPILER as they are given, or leave that file out of the build.";

function hostBuilt({ kit }: ToolSession, products: readonly ExternalProduct[]): string[] {
  const paths = kit.isCross ? products.map(({ path }) => path) : [];
  return paths.filter((path) => otherPlatformAt(path, kit.toolchain, DEPTH) !== undefined);
}

/** The build's programs and libraries, each checked to be the target's. The tools of the build are left out. */
export async function targetProducts(site: ToolSession, driver: Driver): Promise<ExternalProduct[]> {
  const all = driver.products();
  if (!site.kit.isCross) return all;
  const others = hostBuilt(site, all);
  const tools = others.length > 0 ? await driver.hostTools(others, "build") : [];
  const products = all.filter(({ path }) => !tools.includes(path));
  for (const { path } of products) checkBuiltFor(path, site.kit.toolchain, OWN_COMPILER_HINT, DEPTH);
  const names = tools.map((path) => basename(path)).join(", ");
  if (names) site.note(`${names} is built for this machine as a tool of the build, and is not a product`);
  return products;
}

/** The binary that a test starts, where that is not the target's. A tool of the host may drive a program of the target. */
function hostProgramAmong(files: readonly string[], { tree, request, kit }: ToolSession): string | undefined {
  // A later argument that came with the source is data.
  const isOwn = (path: string, at: number): boolean =>
    at === 0
      ? isInside(request.folder, path) || isInside(request.source, path)
      : isInside(tree, path) && !binaryAt(`${request.source}/${relative(tree, path)}`);
  const binaries = files.filter((path, at) => isOwn(path, at) && binaryAt(path));
  return binaries.every((path) => otherPlatformAt(path, kit.toolchain) !== undefined) ? binaries[0] : undefined;
}

/** The suite, in which no test passes by running a program of another machine than the target. */
export function withProgramChecks(suite: Suite, site: ToolSession, driver: Driver): Suite {
  if (!site.kit.isCross) return suite;
  const { toolchain } = site.kit;
  const run: Suite["run"] = async (names, runner) => {
    const results = await suite.run(names, runner);
    // The tests may have built more.
    const others = hostBuilt(site, driver.products());
    const tools = others.length > 0 ? await driver.hostTools(others, "test") : [];
    const check = (result: TestResult): TestResult => {
      if (result.status !== "passed") return result;
      const files = suite.programsOf(result.name);
      // Nothing tells which programs a rule of make starts.
      const program = files.length > 0 ? hostProgramAmong(files, site) : others.find((path) => !tools.includes(path));
      if (program === undefined) return result;
      const cause = `${program} was built for ${otherPlatformAt(program, toolchain, DEPTH)}, not for ${toolchain.target.name}`;
      return { ...result, status: tools.includes(program) ? "skipped" : "failed", message: cause };
    };
    return results.map(check);
  };
  return { ...suite, run };
}
