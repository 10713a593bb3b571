import { BuildError } from "../system/errors.ts";
import { inDependencyOrder } from "../system/ordering.ts";
import { nearest } from "../system/suggestions.ts";

/** A source in a language whose modules must be compiled before their users. */
export interface ModuleUnit {
  source: string;
  provides: readonly string[];
  requires: readonly string[];
}

export interface OrderOptions<U extends ModuleUnit> {
  /** The units of the products that this one uses. They are in order already. */
  used: Iterable<U>;
  /** Whether a module that no unit provides is left for the compiler to find. */
  isExternal?: (name: string) => boolean;
  /** A better remedy for a missing module than a guess at its spelling. */
  hintFor?: (name: string) => string | undefined;
}

function providersOf<U extends ModuleUnit>(units: Iterable<U>): Map<string, U> {
  const providers = new Map<string, U>();
  for (const unit of units) {
    for (const name of unit.provides) {
      const rival = providers.get(name);
      if (rival && rival.source !== unit.source) {
        throw new BuildError(`the module ${name} is defined twice: in ${rival.source} and in ${unit.source}`, {
          hint: 'Rename one of them, or leave one out with "exclude".',
        });
      }
      providers.set(name, unit);
    }
  }
  return providers;
}

function missing(name: string, user: ModuleUnit, known: Iterable<string>, better: string | undefined): BuildError {
  const guess = nearest(name, [...known]);
  const usual = 'Add its file to "sources", or the product that has it to "uses".';
  return new BuildError(`${user.source} needs the module ${name}, which no source defines`, {
    hint: better ?? (guess === undefined ? usual : `Did you mean ${guess}?`),
  });
}

function refuseCycle(chain: readonly ModuleUnit[]): never {
  const shown = chain.map(({ source, provides }) => `${provides[0]} (${source})`).join(" -> ");
  throw new BuildError(`modules depend on each other in a cycle: ${shown}`, {
    hint: "Move what they share into a module of its own.",
  });
}

/**
 * For each of one product's units, the units that provide what it requires. The map has each after those.
 * Refuses a module that is missing, defined twice or part of a cycle.
 */
export function orderUnits<U extends ModuleUnit>(units: readonly U[], around: OrderOptions<U>): Map<U, U[]> {
  const providers = providersOf([...around.used, ...units]);
  const providerOf = (name: string, user: U): U[] => {
    const provider = providers.get(name);
    if (provider) return provider === user ? [] : [provider];
    if (around.isExternal?.(name)) return [];
    throw missing(name, user, providers.keys(), around.hintFor?.(name));
  };
  const imports = new Map(
    units.map((unit) => [unit, [...new Set(unit.requires.flatMap((name) => providerOf(name, unit)))]]),
  );
  const ownImports = (unit: U): U[] => (imports.get(unit) ?? []).filter((one) => imports.has(one));
  return new Map(inDependencyOrder(units, ownImports, refuseCycle).map((unit) => [unit, imports.get(unit) ?? []]));
}
