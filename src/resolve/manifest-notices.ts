// Says what the catalog makes of a project's vcpkg.json and conanfile.txt.

import { isWithinReach } from "../deps/graph.ts";
import { declareDependencies, isBuiltIn } from "../project/dependencies.ts";
import { buildToolNamed, knownBuildTools } from "../project/libraries/build-tools.ts";
import { whyUnsupported } from "../project/libraries/catalog.ts";
import { hasFeature } from "../project/libraries/features.ts";
import type { Manifest } from "../project/libraries/manifests/manifests.ts";
import type { PlatformTest, Requirement } from "../project/libraries/manifests/model.ts";
import { selectorOf } from "../target/resolve.ts";
import type { Session } from "./session.ts";

/** Every build has these where it needs them. */
const USUAL_TOOLS = /^(?:cmake|ninja|meson|make|pkgconf|pkg-config|autoconf|automake|gnu-config)$/;

function noticesOf(
  { file, requirements, fault }: Manifest,
  session: Session,
): { served: string[]; warnings: string[] } {
  const { project, targets, config, store, context } = session;
  const selectors = targets.map((target) => selectorOf(target, config.name));
  const dependencies = declareDependencies(project, context.witness);
  const [served, lacking, warnings] = [new Set<string>(), new Set<string>(), new Set<string>()];
  if (fault) warnings.add(`${file} is ignored: ${fault}`);
  for (const { name, library, isTool, appliesTo, version, features } of requirements) {
    const asking = selectors.filter(appliesTo);
    if (asking.length === 0) continue;
    const dependency = dependencies.find((one) => one.name === library?.name);
    if (isTool) {
      if (!dependency && !USUAL_TOOLS.test(name) && !buildToolNamed(name, knownBuildTools(context.witness)))
        warnings.add(
          `${file} asks for the tool ${name}; if this machine lacks it, name its Debian package under "buildTools"`,
        );
    } else if (!library || !dependency) lacking.add(name);
    else {
      const isServed: PlatformTest = (selector) => {
        const reason = whyUnsupported(library, selector);
        const isBarred = !reason && !isWithinReach(dependency, store, selector);
        if (reason)
          warnings.add(`${file}: ${name} is left out, as it does not support ${selector.targets[0]}: ${reason}`);
        if (isBarred) warnings.add(`${file}: ${name} is left out, as --locked or --offline forbids fetching it`);
        return !reason && !isBarred;
      };
      if (asking.filter(isServed).length === 0) continue;
      served.add(`${library.name} ${library.version}`);
      if (version && !version.allows(library.version) && !asking.every((one) => isBuiltIn(dependency, one)))
        warnings.add(`${file} asks for ${name} ${version.text}, and gets the catalog's ${library.version}`);
      const isUnmet = (feature: Requirement["features"][number]): boolean =>
        asking.some((one) => feature.appliesTo(one) && !hasFeature(library, feature.name, one, project.catalog));
      const unmet = features.filter(isUnmet).map((one) => one.name);
      if (unmet.length > 0)
        warnings.add(
          `${file} asks for ${name} with ${unmet.join(", ")}, which the catalog's one build of it may not match`,
        );
    }
  }
  if (lacking.size > 0) {
    const remedy = 'if the build needs one, add it under "debian" or "dependencies" in build.yaml';
    warnings.add(`${file} names ${[...lacking].join(", ")}, which the catalog lacks; ${remedy}`);
  }
  return { served: [...served], warnings: [...warnings] };
}

export function announceManifests(session: Session): void {
  const { emit } = session.context;
  for (const manifest of session.project.manifests) {
    const { served, warnings } = noticesOf(manifest, session);
    if (served.length > 0)
      emit({ type: "notice", level: "note", message: `supplying ${served.join(", ")}, which ${manifest.file} names` });
    for (const message of warnings) emit({ type: "notice", level: "warning", message });
  }
}
