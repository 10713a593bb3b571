import { isAbsolute, relative, resolve } from "node:path";
import { librariesAmong, projectOf, usualInclude } from "../../backend/native/dependency.ts";
import type { DependencyNode } from "../../deps/graph.ts";
import { linkProducts } from "../../plan/products.ts";
import { findAdapter } from "../../project/adapter.ts";
import { describeFor } from "../../project/dependencies.ts";
import { FileTree } from "../../project/files/file-tree.ts";
import type { Config } from "../../project/model.ts";
import { configNamed } from "../../project/settings.ts";
import type { Session } from "../../resolve/session.ts";
import { publicAddress } from "../../store/git.ts";
import { withForwardSlashes } from "../../system/files.ts";
import type { Profile } from "../../target/model.ts";
import { linkOptions, placed } from "./flags.ts";
import { type DependencyOutline, mark, type Outline } from "./model.ts";
import { addUsages, generatedBy, type OutlinedProject, type Usage } from "./outlined-project.ts";
import { outlineProduct, outlineStep } from "./products.ts";

/** One build of the project, and the outline that it is added to. */
export interface OutlinedBuild {
  session: Session;
  profile: Profile;
  config: Config;
  subject: OutlinedProject;
  outline: Outline;
}

function sourceOf({ name, folder, dependency, commit }: DependencyNode, { subject }: OutlinedBuild): DependencyOutline {
  const { origin, subdir, patches } = dependency;
  const near = (path: string): string => placed(withForwardSlashes(relative(subject.tree.root, path)), subject);
  const about = { name, folder, subdir, patches: patches.map(near) };
  if ("path" in origin) return { ...about, origin: { path: near(origin.path) } };
  if ("url" in origin) return { ...about, origin: { ...origin, url: publicAddress(origin.url) } };
  const isFolder = !isAbsolute(origin.git) && !origin.git.includes(":");
  const git = isFolder ? resolve(origin.base, origin.git) : publicAddress(origin.git);
  return { ...about, origin: { git, commit: commit ?? origin.ref } };
}

/** Adds a dependency to the outline, and tells what its users get. */
export function outlineDependency(node: DependencyNode, build: OutlinedBuild): Usage {
  const { session, profile, config, subject: top, outline } = build;
  const { name, folder, project: own } = node;
  const { witness } = session.context;
  const description = describeFor(node.dependency, top.selector);
  const base = { mark: mark("dependency", name), tree: own?.tree ?? new FileTree(folder, witness) };
  const source = sourceOf(node, build);
  const needs = top.usageOf(node.needs.map((need) => need.name));
  const needed = node.needs.map((need) => ({ node: need }));
  const order = {
    node,
    description,
    selector: top.selector,
    settings: [...profile.settings, {}],
    needs: needed,
    session: { ...session, config },
    choice: { target: profile },
  };
  if (description.copy) top.warn(`the files under "copy" of the dependency ${name} are left out`);

  const isOurs =
    !description.commands && description.kind !== "headers" && (description.sources || (own && !own.adapter));
  if (isOurs) {
    const project = projectOf(order);
    const selector = { ...top.selector, config: configNamed(project.configs, config.name)?.name ?? config.base };
    const nameOf = (part: string): string => (part === name ? `${name}-library` : `${name}-${part}`);
    const subject: OutlinedProject = { ...top, ...base, project, selector, nameOf, usageOf: () => needs };
    const all = linkProducts(project, profile, selector, session.context);
    const libraries = librariesAmong(all, order);
    const steps = [...new Set(libraries.flatMap((one) => one.steps))];
    const tools = all.filter((one) => steps.some(({ run }) => run?.programs.includes(one.name)));
    const products = all.filter(
      (one) => libraries.includes(one) || tools.some((tool) => tool === one || tool.reach.includes(one)),
    );
    outline.dependencies.push(source);
    outline.steps.push(...steps.map((step) => ({ ...outlineStep(step, subject), isDefault: false })));
    outline.products.push(...products.map((one) => ({ ...outlineProduct(one, subject), isDefault: false })));
    const usages = libraries.toReversed().map((one): Partial<Usage> => {
      const include = one.publicInclude.length > 0 ? one.publicInclude : one.settings.include;
      const linking = {
        ldflags: one.passesOn.ldflags,
        libs: one.kind === "static" ? one.settings.libs : one.passesOn.libs,
      };
      return {
        ...linkOptions(linking, top.platform, base),
        include: [
          ...(include.length > 0 ? include : [usualInclude(order)]).map((path) => placed(path, base)),
          ...one.steps.map((step) => generatedBy(step, subject)),
        ],
        ...{ defines: one.passesOn.defines, pkg: one.settings.pkg, reach: [nameOf(one.name)] },
        steps: one.steps.map((step) => nameOf(step.name)),
      };
    });
    return addUsages([...usages, needs]);
  }

  const named = node.dependency.parts.findLast(({ data }) => data.build)?.data.build;
  const tool = description.commands
    ? "commands"
    : description.kind === "headers"
      ? undefined
      : (named ?? own?.adapter ?? findAdapter(folder, [], witness));
  const { defines = [], pkg = [], ldflags = [], libs = [], link = [], options = [] } = description;
  const described = {
    defines,
    pkg,
    ...linkOptions({ ldflags, libs: [...(tool ? [] : link), ...libs] }, top.platform, base),
  };
  if (tool !== undefined && tool !== "cmake") {
    top.warn(
      `the dependency ${name} is built by ${tool}, so it must be installed where pkg-config finds it as "${name}"`,
    );
    return addUsages([{ pkg: [name] }, described, needs]);
  }
  const include = (description.include ?? (tool ? [] : [usualInclude(order)])).map((path) => placed(path, base));
  if (tool && (node.needs.length > 0 || description.cflags || description.cxxflags || description.defines))
    top.warn(
      `the CMake files of the dependency ${name} are given its "options", but no other settings or dependencies`,
    );
  outline.dependencies.push({ ...source, cmake: tool && { options, link, isShared: description.kind === "shared" } });
  return addUsages([{ ...described, include, subprojects: tool ? [name] : [] }, needs]);
}
