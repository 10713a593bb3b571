import { join, relative, resolve } from "node:path";
import { debugFolderOf } from "../../deps/declared.ts";
import type { Action } from "../../engine/action.ts";
import { BuildFolder } from "../../engine/build-folder.ts";
import { sharedRuntimeOf, toolFeature } from "../../plan/languages/uses.ts";
import { filesOf, generatedFolder } from "../../plan/layout.ts";
import { addUp, type LibraryUsage, moved } from "../../plan/library-usage.ts";
import type { Plan } from "../../plan/model.ts";
import { settlePrebuilt } from "../../plan/prebuilt.ts";
import { featuresOf, isProgram, type LinkedProduct, linkProducts, withAllUsed } from "../../plan/products.ts";
import { blocksFor } from "../../project/dependencies.ts";
import { FileTree } from "../../project/files/file-tree.ts";
import { shippedTools } from "../../project/languages/tool-box.ts";
import type { Layer, Project } from "../../project/model.ts";
import { withAllNeededParts } from "../../project/parts.ts";
import { SETTING_KEYS } from "../../project/schema/project.ts";
import { configNamed } from "../../project/settings.ts";
import { withTools } from "../../resolve/languages.ts";
import { factsOf, workspaceFor } from "../../resolve/session.ts";
import { toolchainFor } from "../../resolve/toolchain.ts";
import { BuildError } from "../../system/errors.ts";
import { removeTree, withForwardSlashes } from "../../system/files.ts";
import { isLibraryPath } from "../../toolchain/link-inputs.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import { installHeaders } from "../dependencies/installed.ts";
import type { BuiltDependency, DependencyFolders, DependencyJob, DependencyMethod } from "../dependencies/model.ts";
import { attach } from "./attach-libraries.ts";
import { planBuild } from "./plan-build.ts";
import { runActions } from "./run-actions.ts";
import { type Selection, sharesTools } from "./selection.ts";

/** As much of an order as is known without a toolchain. */
interface Description extends Pick<DependencyJob, "node" | "description" | "session" | "selector" | "settings"> {
  needs: Pick<BuiltDependency, "node">[];
  choice: { target: Parameters<typeof factsOf>[0] };
}

/** Where a library's headers are when nothing says. */
export function usualInclude({ node, session }: Description): string {
  return session.context.witness.exists(join(node.folder, "include")) ? "include" : ".";
}

/** The dependency as a project: its own, or one product that its description makes. */
export function projectOf(order: Description): Project {
  const { node, description, session, selector, settings, needs } = order;
  const { name, folder: root } = node;
  const own = node.project?.forBuild(factsOf(order.choice.target, session.config));
  const described = blocksFor(node.dependency, selector).map(({ data, locate }): Layer => {
    const given = Object.entries(data).filter(([key]) => (SETTING_KEYS as string[]).includes(key));
    return { product: own ? undefined : name, conditions: [], settings: Object.fromEntries(given), locate };
  });
  const [profile, choices] = [settings.slice(0, -1), settings.slice(-1)].map((list) =>
    list.map((one) => ({ conditions: [], settings: one })),
  );
  const layers = [...(profile ?? []), ...(own?.layers ?? []), ...described, ...(choices ?? [])];
  if (own) {
    const kind = description.kind === "headers" ? undefined : description.kind;
    const products = own.products.map((one) =>
      kind && (one.kind === "static" || one.kind === "shared") ? { ...one, kind } : one,
    );
    return { ...own, products, tests: [], layers };
  }
  if (!description.include)
    layers.push({ product: name, conditions: [], settings: { include: [usualInclude(order)] } });
  const { locate } = node.dependency.spot;
  const dependencies = needs.map((need) => need.node.name);
  const products = [
    { name, kind: description.kind ?? "static", uses: [], dependencies, locate, location: locate?.([], "key") },
  ];
  const tree = new FileTree(root, session.context.witness);
  const tools = shippedTools(tree, session.context.witness);
  const project: Project = {
    ...{
      name,
      root,
      files: [],
      configs: [],
      profiles: [],
      tests: [],
      strays: [],
      hooks: [],
      members: [],
      layers,
      tree,
      products,
    },
    tools,
    parts: products,
    buildDir: session.project.buildDir,
    variables: session.project.variables,
    forBuild: () => project,
  };
  return project;
}

/** Those that `link` names, else all but the ones that only serve its tests. They are linked last to first. */
export function librariesAmong(all: readonly LinkedProduct[], { description, node }: Description): LinkedProduct[] {
  const isForTests = ({ sources }: LinkedProduct): boolean =>
    sources.length > 0 && sources.every((source) => /^tests?\//.test(source));
  const libraries = all.filter((one) => !isProgram(one.kind));
  if (libraries.length === 0) {
    throw new BuildError("its build.yaml makes no library", { hint: 'Describe one with "sources" and "include".' });
  }
  if (!node.project) return libraries;
  if (description.link) {
    const linkOrder = description.link.flatMap((name) => withAllUsed(libraries, [name]).reverse());
    return [...new Set(linkOrder.reverse())];
  }
  return withAllUsed(
    libraries,
    libraries.filter((one) => !isForTests(one)).map(({ name }) => name),
  );
}

function usageOf(
  products: readonly LinkedProduct[],
  modules: Partial<LibraryUsage>[],
  toolchain: Toolchain,
  order: DependencyJob,
  prefix: string,
): LibraryUsage {
  const { folder } = order.node;
  const isInferred = order.node.project && !order.node.project.files[0]?.value.products;
  const parts = [...products].reverse().map((product): Partial<LibraryUsage> => {
    const { main, link } = filesOf(product, toolchain, prefix);
    const include = isInferred || product.publicInclude.length === 0 ? product.settings.include : product.publicInclude;
    // A static library's users link what the whole of its project does.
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
      shared: product.kind === "shared" && main ? [main, ...sharedRuntimeOf(product, order.selector, toolchain)] : [],
      hasCxx: product.kind === "static" && product.hasCxx,
    };
  });
  const usage = addUp([...parts, ...modules]);
  return usage.include.length > 0 ? usage : { ...usage, include: [resolve(folder, usualInclude(order))] };
}

/** A dependency's own dependencies are built for the target alone. */
async function refuseToolLibraries({ project, products }: Selection): Promise<void> {
  const needy = products.find(
    ({ name, settings }) =>
      settings.pkg.length > 0 || project.products.find((one) => one.name === name)?.dependencies?.length,
  );
  if (!needy) return;
  throw new BuildError(`"${needy.name}" is a step's tool, and in a dependency such a tool cannot use other libraries`, {
    hint: "Make that project a member of a workspace instead.",
  });
}

/** For a dependency with a `build.yaml`, or with `sources`. */
export async function byOwnEngine(order: DependencyJob): Promise<DependencyMethod> {
  const { session, choice, node, config, needs, counts } = order;
  const { target, route } = choice;
  const project = projectOf(order);
  const selector = {
    ...order.selector,
    config: (configNamed(project.configs, order.selector.config) ?? { name: config }).name,
  };
  const all = linkProducts(project, target, selector, session.context);
  const libraries = librariesAmong(all, order);
  const parts = withAllNeededParts(
    project.parts,
    libraries.map(({ name }) => name),
    sharesTools(choice, config),
  );
  const products = all.filter(({ name }) => parts.some((part) => part.name === name));
  const modules = await attach(products, project, order, async () => needs);
  settlePrebuilt(products, project, target, session.context);
  const features = products.flatMap((product) => featuresOf(product, target, route, config));
  const shared = await toolchainFor(session, withTools(choice, products, selector, session.store), new Set(features));
  const root = node.folder;
  const shown = debugFolderOf(node);
  const toolchain: Toolchain = {
    ...shared,
    root,
    cflags: shared.cflags.map((flag) =>
      flag === "-ffile-compilation-dir=." ? `-ffile-compilation-dir=${shown}` : flag,
    ),
    prefixMaps: [...shared.prefixMaps.slice(1), [root, shown]],
  };

  const build = async ({ prefix }: DependencyFolders): Promise<LibraryUsage> => {
    const workspace = workspaceFor(project, session.options, session.context, session.workspace.cache);
    const folder = withForwardSlashes(relative(root, prefix));
    const outputs = new BuildFolder(target.name, prefix, workspace);
    const run = (actions: readonly Action[], wanted?: readonly Action[]): Promise<void> => {
      for (const action of actions) if (!action.label.endsWith(`(${node.name})`)) action.label += ` (${node.name})`;
      return runActions(outputs, actions, session, toolchain, wanted);
    };
    let plan: Plan;
    try {
      const site = { session, workspace, project, selector, toolchain, config, folder };
      plan = await planBuild({ ...site, parts, products, runFirst: run, equipTools: refuseToolLibraries });
      await run(plan.actions);
      await outputs.sweep();
    } finally {
      if (node.isSealed) removeTree(join(prefix, "obj"));
      else outputs.save();
      for (const key of ["ran", "cached", "fresh", "failed"] as const) counts[key] += outputs.counts[key];
    }
    const usage = usageOf(libraries, modules, toolchain, order, prefix);
    installHeaders(usage.include, order, prefix);
    const interfaces = libraries.flatMap(({ name }) => plan.interfaces?.get(name) ?? []);
    return { ...usage, modules: interfaces.map((one) => moved(one, (path) => resolve(root, path))) };
  };
  return { toolchain, isIncremental: true, build };
}
