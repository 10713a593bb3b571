import { isAbsolute, relative, resolve } from "node:path";
import type { DependencyNode } from "../../deps/graph.ts";
import { FileTree } from "../../project/files/file-tree.ts";
import { librariesOf, resolveAsProject, resolveDependency, usualInclude } from "../../resolve/resolved-dependency.ts";
import type { ResolvedProject } from "../../resolve/resolved-project.ts";
import { publicAddress } from "../../store/git.ts";
import { withForwardSlashes } from "../../system/files.ts";
import { linkOptions, markedPath } from "./flags.ts";
import { type DependencyOutline, mark, type Outline } from "./model.ts";
import { addUsages, generatedBy, type OutlinedProject, type Usage } from "./outlined-project.ts";
import { outlineProduct, outlineStep } from "./products.ts";

/** One build of the project, and the outline that it is added to. */
export interface OutlinedBuild {
  resolved: ResolvedProject;
  outlined: OutlinedProject;
  outline: Outline;
}

function sourceOf(
  { name, folder, dependency, commit }: DependencyNode,
  { outlined }: OutlinedBuild,
): DependencyOutline {
  const { origin, subdir, patches } = dependency;
  const relocated = (path: string): string =>
    markedPath(withForwardSlashes(relative(outlined.tree.root, path)), outlined);
  const about = { name, folder, subdir, patches: patches.map(relocated) };
  if ("path" in origin) return { ...about, origin: { path: relocated(origin.path) } };
  if ("debian" in origin) return { ...about, patches: [], subdir: ".", origin: { path: folder } };
  if ("url" in origin) return { ...about, origin: { ...origin, url: publicAddress(origin.url) } };
  const isFolder = !isAbsolute(origin.git) && !origin.git.includes(":");
  const git = isFolder ? resolve(origin.base, origin.git) : publicAddress(origin.git);
  return { ...about, origin: { git, commit: commit ?? origin.ref } };
}

/** Adds a dependency to the outline, and returns its usage requirements. */
export function outlineDependency(node: DependencyNode, build: OutlinedBuild): Usage {
  const { resolved, outlined: top, outline } = build;
  const { name, folder, project: own } = node;
  const { witness } = resolved.context;
  const dependency = resolveDependency(resolved, node);
  const { description, method } = dependency;
  const base = { mark: mark("dependency", name), tree: own?.tree ?? new FileTree(folder, witness) };
  const source = sourceOf(node, build);
  const needs = top.usageOf(node.needs.map((need) => need.name));
  if (node.dependency.library) {
    const [module = name] = node.dependency.library.names.pkg;
    top.warn(`the library ${name} must be installed where pkg-config finds it as "${module}", as under \`build exec\``);
    return addUsages([{ pkg: [module] }, needs]);
  }
  if (description.copy) top.warn(`the files under "copy" of the dependency ${name} are left out`);

  if (method === "native") {
    const asProject = resolveAsProject(resolved, dependency);
    const { project, selector } = asProject;
    const nameOf = (part: string): string => (part === name ? `${name}-library` : `${name}-${part}`);
    const outlined: OutlinedProject = { ...top, ...base, project, selector, nameOf, usageOf: () => needs };
    const all = asProject.products();
    const libraries = librariesOf(asProject, dependency);
    const steps = [...new Set(libraries.flatMap((one) => one.steps))];
    const tools = all.filter((one) => steps.some(({ run }) => run?.programs.includes(one.name)));
    const products = all.filter(
      (one) => libraries.includes(one) || tools.some((tool) => tool === one || tool.reach.includes(one)),
    );
    outline.dependencies.push(source);
    outline.steps.push(...steps.map((step) => ({ ...outlineStep(step, outlined), isDefault: false })));
    outline.products.push(...products.map((one) => ({ ...outlineProduct(one, outlined), isDefault: false })));
    const usages = libraries.toReversed().map((one): Partial<Usage> => {
      const include = one.publicInclude.length > 0 ? one.publicInclude : one.settings.include;
      const linking = {
        ldflags: one.passesOn.ldflags,
        libs: one.kind === "static" ? one.settings.libs : one.passesOn.libs,
      };
      return {
        ...linkOptions(linking, top.traits, base),
        include: [
          ...(include.length > 0 ? include : [usualInclude(node, witness)]).map((path) => markedPath(path, base)),
          ...one.steps.map((step) => generatedBy(step, outlined)),
        ],
        ...{ defines: one.passesOn.defines, pkg: one.settings.pkg, reach: [nameOf(one.name)] },
        steps: one.steps.map((step) => nameOf(step.name)),
      };
    });
    return addUsages([...usages, needs]);
  }

  const tool = method === "prebuilt" ? undefined : method;
  const { defines = [], pkg = [], ldflags = [], libs = [], link = [], options = [] } = description;
  const described = {
    defines,
    pkg,
    ...linkOptions({ ldflags, libs: [...(tool ? [] : link), ...libs] }, top.traits, base),
  };
  if (tool !== undefined && tool !== "cmake") {
    top.warn(
      `the dependency ${name} is built by ${tool}, so it must be installed where pkg-config finds it as "${name}"`,
    );
    return addUsages([{ pkg: [name] }, described, needs]);
  }
  const include = (description.include ?? (tool ? [] : [usualInclude(node, witness)])).map((path) =>
    markedPath(path, base),
  );
  if (tool && (node.needs.length > 0 || description.cflags || description.cxxflags || description.defines))
    top.warn(
      `the CMake files of the dependency ${name} are given its "options", but no other settings or dependencies`,
    );
  outline.dependencies.push({ ...source, cmake: tool && { options, link, isShared: description.kind === "shared" } });
  return addUsages([{ ...described, include, subprojects: tool ? [name] : [] }, needs]);
}
