import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { LibraryUsage } from "../../plan/library-usage.ts";
import { addUp } from "../../plan/library-usage.ts";
import { FileTree } from "../../project/files/file-tree.ts";
import { isHeader, languageOf } from "../../project/languages/sources.ts";
import { usualInclude } from "../../resolve/resolved-dependency.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import { usageError } from "../../system/errors.ts";
import { isLibraryPath } from "../../toolchain/link-inputs.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { installHeaders, librariesUnder } from "./installed.ts";
import type { DependencyFolders, DependencyJob, DependencyMethod } from "./model.ts";
import { askPkgConfig } from "./pkg-config.ts";

/** The usage requirements stated in the dependency's settings. Each path is looked up under each root in turn. */
export async function describedUsage(
  job: DependencyJob,
  toolchain: Toolchain,
  roots: readonly string[],
): Promise<LibraryUsage> {
  const { description, needs } = job;
  const { session } = job.build;
  const { include = [], defines, ldflags, libs = [], pkg = [] } = description;
  const find = (path: string): string => roots.map((root) => resolve(root, path)).find(existsSync) ?? path;
  const prefixes = needs.map(({ prefix }) => prefix);
  const modules = pkg.length > 0 ? await askPkgConfig(pkg, toolchain, prefixes, session) : {};
  return addUp([
    { include: include.map(find), defines, ldflags, libs: libs.map((lib) => (isLibraryPath(lib) ? find(lib) : lib)) },
    modules,
  ]);
}

/** The build method for header-only and prebuilt libraries. */
export async function prebuilt(job: DependencyJob): Promise<DependencyMethod> {
  const { description, node } = job;
  const { witness } = job.build.context;
  if (description.kind !== "headers" && !description.include && !description.link) {
    const files = new FileTree(node.folder, witness).files();
    const source = files.find(languageOf);
    if (source !== undefined || !files.some(isHeader)) {
      throw usageError("it has no build file, and no settings that describe how to build it", {
        hint: `Give it "sources" and "include", "kind: headers" or "commands". Its files are in ${node.folder}`,
      });
    }
  }
  const toolchain = await toolchainFor(job.build);
  const build = async ({ prefix }: DependencyFolders): Promise<LibraryUsage> => {
    const include = description.include ? [] : [resolve(node.folder, usualInclude(node, witness))];
    const libraries = description.link ? librariesUnder([node.folder], job) : {};
    const usage = addUp([{ ...libraries, include }, await describedUsage(job, toolchain, [node.folder])]);
    installHeaders(usage.include, job, prefix);
    return usage;
  };
  return { toolchain, isIncremental: true, build };
}
