import { join, relative, resolve } from "node:path";
import { debugFolderOf } from "../../deps/declared.ts";
import type { Action } from "../../engine/action.ts";
import { BuildFolder } from "../../engine/build-folder.ts";
import { featuresOf } from "../../plan/features.ts";
import { sharedRuntimeOf, toolFeature } from "../../plan/languages/uses.ts";
import { filesOf, generatedFolder } from "../../plan/layout.ts";
import { addUp, type LibraryUsage, moved } from "../../plan/library-usage.ts";
import type { Plan } from "../../plan/model.ts";
import { choosePrebuiltForms } from "../../plan/prebuilt.ts";
import { findProduct, type LinkedProduct } from "../../plan/products.ts";
import { withAllNeededParts } from "../../project/parts.ts";
import { withTools } from "../../resolve/languages.ts";
import { librariesOf, resolveAsProject, usualInclude } from "../../resolve/resolved-dependency.ts";
import { workspaceFor } from "../../resolve/session.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import { removeTree, withForwardSlashes } from "../../system/files.ts";
import { withCompilationFolder } from "../../toolchain/auxiliary-flags.ts";
import { isLibraryPath } from "../../toolchain/link-inputs.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { installHeaders } from "../dependencies/installed.ts";
import type { DependencyFolders, DependencyJob, DependencyMethod } from "../dependencies/model.ts";
import { attachLibraries } from "./attach-libraries.ts";
import { editableCopies } from "./libraries.ts";
import { planBuild } from "./plan-build.ts";
import { runActions } from "./run-actions.ts";
import { sharesTools } from "./selection.ts";

function usageOf(
  products: readonly LinkedProduct[],
  modules: Partial<LibraryUsage>[],
  toolchain: Toolchain,
  job: DependencyJob,
  prefix: string,
): LibraryUsage {
  const { folder } = job.node;
  const isInferred = job.node.project && !job.node.project.files[0]?.value.products;
  const parts = [...products].reverse().map((product): Partial<LibraryUsage> => {
    const { main, link } = filesOf(product, toolchain, prefix);
    const include = isInferred || product.publicInclude.length === 0 ? product.settings.include : product.publicInclude;
    // The users of a static library must also link the project-wide libraries of its project.
    const { libs, ldflags } = product.kind === "static" ? product.settings : product.passesOn;
    const tools = product.kind === "static" ? [...product.tools.keys()] : [];
    const runtimes = tools.flatMap((tool) => toolchain.features[toolFeature(tool)]?.libs ?? []);
    return {
      include: [
        ...include.map((one) => resolve(folder, one)),
        ...product.steps.map(({ name }) => generatedFolder(prefix, name)),
      ],
      copies: product.copies?.map(([name, file]) => [name, resolve(folder, file)]),
      defines: product.passesOn.defines,
      ldflags:
        product.passesOn.ldflags.length > 0
          ? ldflags.map((flag) => flag.replace(/(?<=^-L).+/, (path) => resolve(folder, path)))
          : [],
      libs: [...libs.map((lib) => (isLibraryPath(lib) ? resolve(folder, lib) : lib)), ...runtimes],
      files: link ? [link] : [],
      shared:
        product.kind === "shared" && main ? [main, ...sharedRuntimeOf(product, job.build.selector, toolchain)] : [],
      hasCxx: product.kind === "static" && product.hasCxx,
    };
  });
  const usage = addUp([...parts, ...modules]);
  return usage.include.length > 0
    ? usage
    : { ...usage, include: [resolve(folder, usualInclude(job.node, job.build.context.witness))] };
}

/** For a dependency with a `build.yaml`, or with `sources`. */
export async function nativeDependency(job: DependencyJob): Promise<DependencyMethod> {
  const { build: parent, node, config, needs, counts } = job;
  const { session, choice, target, context } = parent;
  const own = resolveAsProject(parent, job);
  const { project, selector } = own;
  const names = librariesOf(own, job).map(({ name }) => name);
  const parts = withAllNeededParts(project.parts, names, sharesTools(target, config));
  const products = editableCopies(own.products(), parts);
  const libraries = names.map((name) => findProduct(products, name));
  const modules = await attachLibraries(products, project, parent, async () => needs);
  choosePrebuiltForms(products, project, target, context);
  const features = products.flatMap((product) => featuresOf(product, target, choice.route, config));
  const shared = await toolchainFor(parent, new Set(features), withTools(choice, products, selector, session.store));
  const root = node.folder;
  const shown = debugFolderOf(node);
  const toolchain: Toolchain = {
    ...shared,
    root,
    cflags: withCompilationFolder(shared.cflags, shown),
    prefixMaps: [...shared.prefixMaps.slice(1), [root, shown]],
  };

  const build = async ({ prefix, emit = context.emit }: DependencyFolders): Promise<LibraryUsage> => {
    const workspace = workspaceFor(project, session.options, { ...context, emit }, session.workspace.cache);
    const folder = withForwardSlashes(relative(root, prefix));
    const outputs = new BuildFolder(target.name, prefix, workspace);
    const run = (actions: readonly Action[], wanted?: readonly Action[]): Promise<void> => {
      for (const action of actions) if (!action.label.endsWith(`(${node.name})`)) action.label += ` (${node.name})`;
      return runActions(outputs, actions, parent, toolchain, wanted);
    };
    let plan: Plan;
    try {
      const common = { session, workspace, project, selector, toolchain, config, folder };
      plan = await planBuild({ ...common, parts, products, runFirst: run });
      await run(plan.actions);
      await outputs.sweep();
    } finally {
      if (node.isImmutable) removeTree(join(prefix, "obj"));
      else outputs.save();
      for (const key of ["ran", "cached", "fresh", "failed"] as const) counts[key] += outputs.counts[key];
    }
    const usage = usageOf(libraries, modules, toolchain, job, prefix);
    installHeaders(usage.include, job, prefix);
    if (node.dependency.library) usage.include = [join(prefix, "include")];
    const interfaces = libraries.flatMap(({ name }) => plan.interfaces?.get(name) ?? []);
    return { ...usage, modules: interfaces.map((one) => moved(one, (path) => resolve(root, path))) };
  };
  return { toolchain, isIncremental: true, build };
}
