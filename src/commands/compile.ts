import { type BuildSummary, prepareBuilds, runBuild, summarise } from "../backend/build.ts";
import { type SourcesOrProjectOptions, withSourcesOrProject } from "../resolve/loose-sources.ts";
import type { Context } from "../system/context.ts";
import { allFinished } from "../system/pool.ts";

/** Builds the named products, or all, for every target. One target's failure does not stop the others. */
export function compileProducts(
  products: readonly string[],
  options: SourcesOrProjectOptions,
  context: Context,
): Promise<BuildSummary> {
  return withSourcesOrProject({ for: "products", names: products }, options, context, async (session, names) => {
    const builds = await prepareBuilds(session, { for: "products", names });
    return summarise(await allFinished(builds.map(async (build) => (await runBuild(build)).result)));
  });
}
