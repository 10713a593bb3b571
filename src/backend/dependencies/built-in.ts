import { join } from "node:path";
import { toolchainFor } from "../../resolve/toolchain.ts";
import { writeIfChanged } from "../../system/files.ts";
import { dialectOf } from "../../toolchain/dialects.ts";
import type { DependencyJob, DependencyMethod } from "./model.ts";
import { describedUsage } from "./prebuilt.ts";

/** For a library that the target's system has. Its `-l` names become empty archives, so that they link everywhere. */
export async function builtIn(job: DependencyJob): Promise<DependencyMethod> {
  const toolchain = await toolchainFor(job.build);
  const names = job.node.dependency.library?.names.libs ?? [];
  const build: DependencyMethod["build"] = ({ prefix }) => {
    for (const name of names.filter((one) => !job.description.libs?.includes(one)))
      writeIfChanged(join(prefix, "lib", dialectOf(toolchain).staticLibraryName(name)), "!<arch>\n");
    return describedUsage(job, toolchain, []);
  };
  return { toolchain, isIncremental: true, build };
}
