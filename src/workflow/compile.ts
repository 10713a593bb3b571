import type { Context } from "../system/context.ts";
import { allFinished } from "../system/pool.ts";
import { type BuildOptions, withSession } from "./session.ts";
import { type BuildResult, buildTarget, checkTargets, summarise } from "./targets.ts";

/** Builds the named products, or all, for every target. One target's failure does not stop the others. */
export function compile(products: readonly string[], options: BuildOptions, context: Context): Promise<BuildResult> {
  return withSession(options, context, async (session) => {
    const builds = await checkTargets(session, { for: "products", names: products });
    return summarise(await allFinished(builds.map(async (build) => (await buildTarget(build, session)).result)));
  });
}
