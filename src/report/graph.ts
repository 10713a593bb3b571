import type { GraphNode } from "../backend/backend.ts";
import type { TargetGraph } from "../commands/tree.ts";
import type { Colors } from "./style.ts";

function asText({ name, config, nodes }: TargetGraph, colors: Colors): string[] {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const needed = new Set(nodes.flatMap(({ needs }) => needs));
  const drawn = new Set<GraphNode>();
  const draw = (ids: readonly string[], indent: string): string[] =>
    ids.flatMap((id, index) => {
      const node = byId.get(id) as GraphNode;
      const isLast = index === ids.length - 1;
      const isRepeat = drawn.has(node) && node.needs.length > 0;
      drawn.add(node);
      const about = colors.dim(`(${node.kind}${isRepeat ? ", as above" : ""})`);
      const below = isRepeat ? [] : draw(node.needs, indent + (isLast ? "    " : "│   "));
      return [`${indent}${isLast ? "└──" : "├──"} ${node.name} ${about}`, ...below];
    });
  const tops = nodes.map(({ id }) => id).filter((id) => !needed.has(id));
  return [`${colors.bold(name)} (${config})`, ...draw(tops, "")];
}

interface Notation {
  start: string[];
  end: string[];
  group(key: string, label: string, lines: string[]): string[];
  node(key: string, node: GraphNode): string;
  edge(from: string, to: string): string;
}

/** Graphviz reads escapes and HTML entities in a label. */
const forDot = (text: string): string => text.replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;");
/** Mermaid interprets Markdown, HTML and icon names in a label, unless they are written as entity codes. */
const forMermaid = (text: string): string => text.replace(/[^\p{L}\p{N} .-]/gu, (sign) => `#${sign.codePointAt(0)};`);
const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);
const isExternal = (kind: string): boolean => kind === "dependency" || kind === "pkg";

const NOTATIONS: Record<"dot" | "mermaid", Notation> = {
  dot: {
    start: ["digraph build {", "  rankdir=LR;"],
    end: ["}"],
    group: (key, label, lines) => [
      `subgraph cluster_${key} {`,
      ...indented([`label="${forDot(label)}";`, ...lines]),
      "}",
    ],
    node: (key, { name, kind }) =>
      `${key} [label="${forDot(name)}\\n${kind}", shape=${kind === "step" ? "ellipse" : "box"}${isExternal(kind) ? ", style=dashed" : ""}];`,
    edge: (from, to) => `${from} -> ${to};`,
  },
  mermaid: {
    start: ["flowchart LR"],
    end: [],
    group: (key, label, lines) => [`subgraph ${key} ["${forMermaid(label)}"]`, ...indented(lines), "end"],
    node: (key, { name, kind }) => {
      const label = `"${forMermaid(name)}<br>${kind}"`;
      return key + (kind === "step" ? `([${label}])` : isExternal(kind) ? `[[${label}]]` : `[${label}]`);
    },
    edge: (from, to) => `${from} --> ${to}`,
  },
};

/** Names appear only in labels, so a name cannot be mistaken for syntax. */
function asDiagram(graphs: readonly TargetGraph[], notation: Notation): string[] {
  const body = graphs.flatMap(({ name, nodes }, at) => {
    const keys = new Map(nodes.map(({ id }, index) => [id, `t${at}n${index}`]));
    const keyOf = (id: string): string => keys.get(id) as string;
    const lines = [
      ...nodes.map((node) => notation.node(keyOf(node.id), node)),
      ...nodes.flatMap(({ id, needs }) => needs.map((need) => notation.edge(keyOf(id), keyOf(need)))),
    ];
    return graphs.length > 1 ? notation.group(`t${at}`, name, lines) : lines;
  });
  return [...notation.start, ...indented(body), ...notation.end];
}

export const GRAPH_FORMATS = ["text", "dot", "graphviz", "mermaid"] as const;
export type GraphFormat = (typeof GRAPH_FORMATS)[number];

export function formatGraphs(graphs: readonly TargetGraph[], format: GraphFormat, colors: Colors): string {
  const lines =
    format === "text"
      ? graphs.flatMap((graph) => asText(graph, colors))
      : asDiagram(graphs, NOTATIONS[format === "mermaid" ? format : "dot"]);
  return `${lines.join("\n")}\n`;
}
