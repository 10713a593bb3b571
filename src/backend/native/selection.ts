// Which of a build's products, steps and tests a command is about.

import { featuresOf } from "../../plan/features.ts";
import type { LinkedProduct } from "../../plan/products.ts";
import { findProduct } from "../../plan/products.ts";
import { CONFIG_FACTS } from "../../project/builtin-configs.ts";
import { isTestSource } from "../../project/infer/infer.ts";
import { joinUses } from "../../project/languages/module-use.ts";
import type { BuiltinConfig, Project, Test } from "../../project/model.ts";
import { byName, memberOf, qualify } from "../../project/names.ts";
import type { Part } from "../../project/parts.ts";
import { isStep, withAllNeededParts } from "../../project/parts.ts";
import { testsFor } from "../../project/resolve-products.ts";
import { withTools } from "../../resolve/languages.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import { usageError } from "../../system/errors.ts";
import type { Target } from "../../target/model.ts";
import { noModules } from "../../toolchain/modules.ts";
import type { ToolchainChoice } from "../../toolchain/prepare.ts";
import { packagesFor } from "../../toolchain/prepare.ts";
import type { BuildRequest } from "../backend.ts";
import { pickProgram, testFilter } from "../name-matching.ts";

export interface Selection {
  readonly build: ResolvedBuild;
  /** The products and steps to build, each after all that it needs. */
  readonly parts: readonly Part[];
  readonly products: readonly LinkedProduct[];
  /** Those of the parts that were asked for by name. */
  readonly named: readonly Part[];
  /** Whether everything except hidden products and steps is selected. */
  readonly isWhole: boolean;
  readonly tests: readonly Test[];
  readonly program: string | undefined;
  /** The build's toolchain choice, with a feature for each other language that the products use. */
  readonly choice: ToolchainChoice;
  /** The toolchain features that the products use. */
  readonly features: ReadonlySet<string>;
}

/**
 * Whether steps can run the target's own build of their tools. Instrumented tools cannot be used, because they write
 * reports.
 */
export function sharesTools(target: Target, config: BuiltinConfig): boolean {
  return target.isHost === true && !CONFIG_FACTS[config].isInstrumented;
}

export function featuresIn({ target, choice, config }: ResolvedBuild, products: readonly LinkedProduct[]): Set<string> {
  return new Set(products.flatMap((product) => featuresOf(product, target, choice.route, config.base)));
}

/** Refuses what the toolchain cannot build, and fetches nothing. */
export function selectParts(build: ResolvedBuild, parts: readonly Part[]): Selection {
  const { target, selector, session } = build;
  const { route } = build.choice;
  const names = new Set(parts.map(({ name }) => name));
  const products = build.products().filter(({ name }) => names.has(name));
  const features = featuresIn(build, products);
  const modular = joinUses(products.map(({ modules }) => modules))?.certainIn;
  if (modular !== undefined && !route.tools.scan) throw noModules(modular, target, route);
  const choice = withTools(build.choice, products, selector, session.store);
  // Refuses a feature that the route lacks.
  packagesFor(choice, features);
  return { build, choice, parts, products, features, named: [], isWhole: false, tests: [], program: undefined };
}

function isOnlyATest({ sources }: LinkedProduct): boolean {
  return sources.length > 0 && sources.every(isTestSource);
}

/** In a member's folder, a command with no names is about that member. */
function isInFocus({ focus }: Project, { name }: { name: string }): boolean {
  return focus === undefined || memberOf(name) === focus;
}

/** The products and steps that a name selects. A workspace member's name selects all of its own. */
function namedParts({ project, products, target }: ResolvedBuild, name: string): Part[] {
  const isOwn = byName(project.parts).has(qualify(project.focus, name).toLowerCase());
  const ofMember = project.parts.filter(
    (part) => !part.isHidden && memberOf(part.name)?.toLowerCase() === name.toLowerCase(),
  );
  if (ofMember.length > 0 && !isOwn) return ofMember;
  const part = findProduct(project.parts, name, project.focus);
  if (isStep(part) || products().some((one) => one.name === part.name)) return [part];
  throw usageError(`"${part.name}" is left out for ${target.name}`, { hint: 'Its source is under "exclude".' });
}

function programOf(build: ResolvedBuild, name: string | undefined): LinkedProduct {
  const { project } = build;
  const picking = { projectName: project.focus ?? project.name, isTest: isOnlyATest };
  const names = name === undefined ? undefined : namedParts(build, name).map((part) => part.name);
  if (names?.length === 1) return pickProgram(build.products(), names[0], picking);
  const isCandidate = (one: LinkedProduct): boolean =>
    names?.includes(one.name) ?? (!one.isHidden && isInFocus(project, one));
  return pickProgram(build.products().filter(isCandidate), undefined, picking);
}

/** Checks a request as far as it can be without fetching anything. */
export function select(build: ResolvedBuild, request: BuildRequest): Selection {
  const { project, selector, target, config } = build;
  const all = build.products();
  const isNamed = request.names.length > 0;
  const isPicked = testFilter(request.names, project.focus);
  const tests = request.for === "tests" ? testsFor(project, all, selector).filter(({ name }) => isPicked(name)) : [];
  const program = request.for === "program" ? programOf(build, request.names[0]) : undefined;
  const usual = program || isNamed ? [] : project.parts.filter((part) => !part.isHidden && isInFocus(project, part));
  const named = request.for === "products" ? request.names.flatMap((name) => namedParts(build, name)) : [];
  const names = [
    ...[...usual, ...named].map(({ name }) => name),
    ...tests.map(({ run }) => run),
    ...(program ? [program.name, ...(program.run?.programs ?? [])] : []),
  ];
  const parts = withAllNeededParts(project.parts, names, sharesTools(target, config.base));
  const isWhole = !project.isScript && project.parts.every((part) => part.isHidden || parts.includes(part));
  return { ...selectParts(build, parts), isWhole, named, tests, program: program?.name };
}
