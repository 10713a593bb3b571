import { BuildError, usageError } from "../system/errors.ts";
import type { Action } from "./action.ts";

export interface ActionNode {
  action: Action;
  needs: ActionNode[];
  /** The longest chain of work from its start to the build's end, in milliseconds. */
  priority: number;
}

export function duplicateOutputError(first: Action, second: Action, output: string): BuildError {
  return usageError(`"${first.label}" and "${second.label}" would both write ${output}`, {
    hint: "Rename one of them.",
  });
}

export function producersOf(nodes: readonly ActionNode[]): Map<string, ActionNode> {
  const producers = new Map<string, ActionNode>();
  for (const node of nodes) {
    for (const output of node.action.outputs) {
      const other = producers.get(output);
      if (other) throw duplicateOutputError(other.action, node.action, output);
      producers.set(output, node);
    }
  }
  return producers;
}

/** Whether `node` starts only once `other` has ended. */
export function waitsFor(node: ActionNode, other: ActionNode): boolean {
  const reached = new Set(node.needs);
  for (const need of reached) {
    if (need === other) return true;
    for (const next of need.needs) reached.add(next);
  }
  return false;
}

/** Each action after all that it needs. With `wanted`, only those and their needs. */
export function graphOf(
  actions: readonly Action[],
  costOf: (action: Action) => number,
  wanted?: readonly Action[],
): ActionNode[] {
  const nodes = actions.map((action): ActionNode => ({ action, needs: [], priority: 0 }));
  const producers = producersOf(nodes);
  const ordered = new Set<ActionNode>();
  const chain: ActionNode[] = [];
  const visit = (node: ActionNode): void => {
    if (ordered.has(node)) return;
    if (chain.includes(node)) {
      const labels = [...chain.slice(chain.indexOf(node)), node].map(({ action }) => action.label);
      throw new BuildError(`dependency cycle between build actions: ${labels.join(" -> ")}`, {}, 2);
    }
    const { inputs, optionalInputs = [], after = [] } = node.action;
    node.needs = [...new Set([...inputs, ...optionalInputs, ...after].flatMap((path) => producers.get(path) ?? []))];
    chain.push(node);
    node.needs.forEach(visit);
    chain.pop();
    ordered.add(node);
  };
  const isWanted = wanted && new Set(wanted);
  for (const node of nodes) if (isWanted?.has(node.action) ?? true) visit(node);
  for (const node of [...ordered].reverse()) {
    node.priority += costOf(node.action);
    for (const need of node.needs) need.priority = Math.max(need.priority, node.priority);
  }
  return [...ordered];
}
