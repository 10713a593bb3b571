import { type BuildResult, prepareBuilds, runBuild, summarise } from "../backend/build.ts";
import { type SourcesOrProjectOptions, withSourcesOrProject } from "../resolve/loose-sources.ts";
import type { Context } from "../system/context.ts";
import { allFinished } from "../system/pool.ts";

/** Builds the named products, or all, for every target. One target's failure does not stop the others. */
export function compile(
  products: readonly string[],
  options: SourcesOrProjectOptions,
  context: Context,
): Promise<BuildResult> {
  return withSourcesOrProject({ for: "products", names: products }, options, context, async (session, names) => {
    const builds = await prepareBuilds(session, { for: "products", names });
    return summarise(await allFinished(builds.map(async (build) => (await runBuild(build)).result)));
  });
}
