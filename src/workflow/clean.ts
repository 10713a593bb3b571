import { lstatSync } from "node:fs";
import { join } from "node:path";
import { BUILD_FOLDER, outputFolder } from "../plan/layout.ts";
import { findProjectRoot, loadProject } from "../project/load.ts";
import { findConfig } from "../project/settings.ts";
import { namesIn } from "../store/receipt.ts";
import type { Context } from "../system/context.ts";
import { removeTree } from "../system/files.ts";
import { ProfileCatalog } from "../target/catalog.ts";
import { selectProfiles } from "../target/select.ts";
import { withAllOutputs } from "./outputs.ts";
import type { BuildOptions } from "./session.ts";

/** Removes the outputs of the named targets and config, or all. Follows no link. Returns what it removed. */
export async function clean(options: BuildOptions, context: Context): Promise<string[]> {
  const { root } = findProjectRoot(options.projectDir, context.witness);
  const buildFolder = join(root, BUILD_FOLDER);
  const isEverything = !options.targets?.length && options.config === undefined;
  // Cleaning everything must work even when the project file is broken.
  const project = isEverything ? undefined : loadProject(root, context.witness);
  const config = project && options.config !== undefined ? findConfig(project, options.config).name : undefined;
  const names =
    project && options.targets?.length
      ? selectProfiles(new ProfileCatalog(context.host, context.witness, project), project, options, context.emit).map(
          ({ name }) => name,
        )
      : namesIn(buildFolder).filter((name) => name !== ".locks" && name !== ".gitignore");
  const entry = (path: string): ReturnType<typeof lstatSync> => lstatSync(path, { throwIfNoEntry: false });
  if (!entry(buildFolder)) return [];
  const pathOf = (name: string): string[] => {
    const whole = join(buildFolder, name);
    if (config === undefined) return [whole];
    return entry(whole)?.isDirectory() ? [join(root, outputFolder({ name }, config))] : [];
  };
  return withAllOutputs(root, context, () => {
    const removed = names.flatMap(pathOf).filter(entry);
    for (const path of removed) removeTree(path);
    // A `_build` that is a link to another disk stays.
    if (isEverything && entry(buildFolder)?.isDirectory()) removeTree(buildFolder);
    return removed;
  });
}
