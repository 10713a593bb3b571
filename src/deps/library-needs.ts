import { declareDependencies, dependencyExistsFor } from "../project/dependencies.ts";
import { namedBuildTools } from "../project/libraries/build-tools.ts";
import type { Library } from "../project/libraries/catalog.ts";
import { unwrittenRequest } from "../project/libraries/requests.ts";
import type { Project, Selector } from "../project/model.ts";
import type { Store } from "../store/store.ts";
import { isWithinReach } from "./graph.ts";

/** The build tools that a project names, and then those that come with its libraries, such as a code generator. */
export function buildToolsFor(project: Project, selector: Selector, store: Store): string[] {
  const { witness } = store.context;
  const named = namedBuildTools(project.files, witness);
  if (project.libraries.every(({ library }) => library.buildTools.length === 0)) return named;
  const present = declareDependencies(project, witness).filter(
    (one) => dependencyExistsFor(one, selector) && (!one.servedTo || isWithinReach(one, store, selector)),
  );
  return [...new Set([...named, ...present.flatMap(({ library }) => library?.buildTools ?? [])])];
}

/** Whether --locked and --offline would allow the project to have this library too. */
export function mayFetchLibrary(library: Library, project: Project, selector: Selector, store: Store): boolean {
  const [dependency] = declareDependencies(
    { ...project, libraries: [unwrittenRequest(library)] },
    store.context.witness,
  );
  return !!dependency && isWithinReach(dependency, store, selector);
}
