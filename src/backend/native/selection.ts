import { featuresOf, findProduct, type LinkedProduct, linkProducts } from "../../plan/products.ts";
import { isTestSource } from "../../project/infer/infer.ts";
import { joinUses } from "../../project/languages/module-use.ts";
import type { BuiltinConfig, Project, Selector, Test } from "../../project/model.ts";
import { byName, memberOf, qualify } from "../../project/names.ts";
import { isStep, type Part, withAllNeededParts } from "../../project/parts.ts";
import { testsFor } from "../../project/products.ts";
import { withTools } from "../../resolve/languages.ts";
import { type Session, sessionFor } from "../../resolve/session.ts";
import { usageError } from "../../system/errors.ts";
import type { Target } from "../../target/model.ts";
import { selectorOf } from "../../target/resolve.ts";
import { noModules } from "../../toolchain/modules.ts";
import { chooseRoute, packagesFor, type ToolchainChoice } from "../../toolchain/prepare.ts";
import type { BuildRequest } from "../backend.ts";
import { pickProgram, testFilter } from "../picking.ts";

/** A project as one target and config see it. */
export interface View {
  /** For this target. */
  session: Session;
  choice: ToolchainChoice;
  /** With the profile's settings below its own. */
  project: Project;
  selector: Selector;
  /** Every product, the hidden ones too. */
  all: LinkedProduct[];
}

/** What a request comes to for one target. */
export interface Selection extends View {
  /** The products and steps to build, each after all that it needs. */
  parts: Part[];
  products: LinkedProduct[];
  /** Those of the parts that were asked for by name. */
  named?: readonly Part[];
  /** Only what is hidden is left out. */
  isWhole: boolean;
  tests: Test[];
  program: string | undefined;
  features: Set<string>;
}

export function withProfileSettings(project: Project, { settings }: Target): Project {
  return { ...project, layers: [...settings.map((one) => ({ conditions: [], settings: one })), ...project.layers] };
}

/** Whether the products that steps start can be the target's own. An instrumented one would leave reports behind. */
export function sharesTools({ target }: { target: Target }, config: BuiltinConfig): boolean {
  return target.isHost === true && (config === "Debug" || config === "Release");
}

/** Fetches nothing. */
export async function viewOf(given: Session, target: Target, own?: Project): Promise<View> {
  const session = sessionFor(given, target);
  const choice = await chooseRoute(target, session.store);
  const project = withProfileSettings(own ?? session.project, target);
  const selector = selectorOf(target, session.config.name, choice.route.name);
  return { session, choice, project, selector, all: linkProducts(project, target, selector, session.context) };
}

export function featuresIn({ choice, session }: View, products: readonly LinkedProduct[]): Set<string> {
  return new Set(products.flatMap((product) => featuresOf(product, choice.target, choice.route, session.config.base)));
}

export function scopeOfParts(view: View, parts: Part[]): Selection {
  const names = new Set(parts.map(({ name }) => name));
  const products = view.all.filter(({ name }) => names.has(name));
  const features = featuresIn(view, products);
  const { target, route } = view.choice;
  const modular = joinUses(products.map(({ modules }) => modules))?.certainIn;
  if (modular !== undefined && !route.tools.scan) throw noModules(modular, target, route);
  const choice = withTools(view.choice, products, view.selector, view.session.store);
  // Refuses a feature that the route lacks.
  packagesFor(choice, features);
  return { ...view, choice, parts, products, features, isWhole: false, tests: [], program: undefined };
}

function isOnlyATest({ sources }: LinkedProduct): boolean {
  return sources.length > 0 && sources.every(isTestSource);
}

/** In a member's folder, a command with no names is about that member. */
function isInFocus({ focus }: Project, { name }: { name: string }): boolean {
  return focus === undefined || memberOf(name) === focus;
}

/** A member's name stands for all that it builds. */
function namedParts({ project, all, choice }: View, name: string): Part[] {
  const isOwn = byName(project.parts).has(qualify(project.focus, name).toLowerCase());
  const ofMember = project.parts.filter(
    (part) => !part.isHidden && memberOf(part.name)?.toLowerCase() === name.toLowerCase(),
  );
  if (ofMember.length > 0 && !isOwn) return ofMember;
  const part = findProduct(project.parts, name, project.focus);
  if (isStep(part) || all.some((one) => one.name === part.name)) return [part];
  throw usageError(`"${part.name}" is left out for ${choice.target.name}`, { hint: 'Its source is under "exclude".' });
}

function programOf(view: View, name: string | undefined): LinkedProduct {
  const { project, all } = view;
  const picking = { projectName: project.focus ?? project.name, isTest: isOnlyATest };
  const names = name === undefined ? undefined : namedParts(view, name).map((part) => part.name);
  if (names?.length === 1) return pickProgram(all, names[0], picking);
  const isCandidate = (one: LinkedProduct): boolean =>
    names?.includes(one.name) ?? (!one.isHidden && isInFocus(project, one));
  return pickProgram(all.filter(isCandidate), undefined, picking);
}

/** Checks a request as far as it can be without fetching anything. */
export async function scopeOf(session: Session, target: Target, request: BuildRequest): Promise<Selection> {
  const view = await viewOf(session, target);
  const { project, selector, choice } = view;
  const isNamed = request.names.length > 0;
  const isPicked = testFilter(request.names, project.focus);
  const tests =
    request.for === "tests" ? testsFor(project, view.all, selector).filter(({ name }) => isPicked(name)) : [];
  const program = request.for === "program" ? programOf(view, request.names[0]) : undefined;
  const usual = program || isNamed ? [] : project.parts.filter((part) => !part.isHidden && isInFocus(project, part));
  const named = request.for === "products" ? request.names.flatMap((name) => namedParts(view, name)) : [];
  const names = [
    ...[...usual, ...named].map(({ name }) => name),
    ...tests.map(({ run }) => run),
    ...(program ? [program.name, ...(program.run?.programs ?? [])] : []),
  ];
  const parts = withAllNeededParts(project.parts, names, sharesTools(choice, view.session.config.base));
  const isWhole = !project.isScript && project.parts.every((part) => part.isHidden || parts.includes(part));
  return { ...scopeOfParts(view, parts), isWhole, named, tests, program: program?.name };
}
