// On some targets C++ exceptions cost a larger program that fewer runtimes accept, and a library built from source. So
// only a project that uses them gets them, and then so does all that is built for it.

import { join } from "node:path";
import { languageOf } from "../project/languages/sources.ts";
import type { Project } from "../project/model.ts";
import type { Store } from "../store/store.ts";
import { BuildError } from "../system/errors.ts";
import { fill } from "../system/template.ts";
import type { Witness } from "../system/witness.ts";
import type { Target, ToolchainRoute } from "../target/model.ts";
import type { Addition } from "../target/schema.ts";

const HEADER = /\.(?:h|hh|hpp|hxx|h\+\+|inl|ipp|tpp)$/i;
const COMMENT_OR_STRING = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:[^"\\\n]|\\.)*"/g;
/** `throw()` promises that there is none. */
const USE = /\b(?:try\s*\{|catch\s*\(|throw\b(?!\s*\(\s*\)))/;

/** What shows that the project uses exceptions, if it does. Its own `exceptions` setting decides before its code. */
function signOfExceptions({ root, tree, layers }: Project, witness: Witness): string | undefined {
  if (layers.some(({ settings }) => settings.exceptions === true)) return 'the project sets "exceptions"';
  if (layers.some(({ settings, product }) => settings.exceptions === false && product === undefined)) return undefined;
  const sources = tree.files().filter((file) => languageOf(file)?.startsWith("c++"));
  const files = sources.length > 0 ? [...sources, ...tree.files().filter((file) => HEADER.test(file))] : [];
  const user = files.find((file) => {
    const text = witness.read(join(root, file))?.toString("latin1") ?? "";
    return USE.test(text) && USE.test(text.replace(COMMENT_OR_STRING, ""));
  });
  return user && `${user} uses them`;
}

function isWithinReach(name: string, store: Store): boolean {
  const recipe = store.recipes.get(name);
  const isInstalled = store.context.offline && store.installed(recipe) !== undefined;
  const needs = isInstalled ? [] : Object.values(recipe.route?.needs ?? {});
  return store.mayProvide(recipe) && needs.every((need) => isWithinReach(need, store));
}

/** Puts a route's feature `exceptions` in the place of its C++ library, if the project uses them. */
export function withExceptions(target: Target, project: Project, store: Store): Target {
  const [route] = target.routes;
  const offered = route?.features.exceptions;
  if (!route?.stdlib || !offered || offered.refusal) return target;
  const { witness, emit } = store.context;
  const sign = signOfExceptions(project, witness);
  if (sign === undefined) return target;
  const feature: Addition = fill(offered, { runner: target.runner instanceof BuildError ? "" : target.runner.name });
  if (!Object.values(feature.packages).every((name) => isWithinReach(name, store))) {
    const message = `${target.name}: the build goes without C++ exceptions; to get them, build once without --locked and --offline`;
    emit({ type: "notice", level: "warning", message });
    return target;
  }
  emit({ type: "notice", level: "note", message: `${target.name}: building with C++ exceptions, since ${sign}` });
  const changed: ToolchainRoute = { ...route, features: { ...route.features, [route.stdlib]: feature } };
  return { ...target, routes: target.routes.with(0, changed) };
}
