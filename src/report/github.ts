import { relative, resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { BuildEvent, Emit, TargetResult } from "../system/events.ts";
import { isInside, withForwardSlashes } from "../system/files.ts";
import { colorsFor } from "./style.ts";
import { testRows } from "./test-table.ts";

/** The diagnostic format of gcc and clang, then that of cl and clang-cl. */
const DIAGNOSTICS = [
  /^(?<file>\S.*?):(?<line>\d+):(?:(?<col>\d+):)? (?:fatal )?(?<level>error|warning): (?<message>.*)$/gm,
  /^(?<file>\S.*?)\((?<line>\d+)(?:,(?<col>\d+))?\) ?: (?:fatal )?(?<level>error|warning) ?\w*: (?<message>.*)$/gm,
];

/**
 * Escapes text that GitHub Actions would run as a workflow command: a line that starts with `::`, or `##[` anywhere.
 */
export function escapeWorkflowCommands(text: string): string {
  return text.replace(/^([\s\u0085]*):(?=:)/gm, "$1: ").replaceAll("##[", "## [");
}

function command(level: string, properties: Record<string, string | undefined>, message: string): string {
  const pairs = Object.entries(properties).flatMap(([name, value]) =>
    value ? `${name}=${value.replace(/[%\r\n:,]/g, encodeURIComponent)}` : [],
  );
  return `::${level} ${pairs.join(",")}::${message.replace(/[%\r\n]/g, encodeURIComponent)}\n`.replaceAll(
    "##[",
    "## [",
  );
}

function diagnostics(
  { output, target, cwd = "." }: Extract<BuildEvent, { type: "action-ended" }>,
  workspace: string,
): [key: string, command: string][] {
  const text = stripVTControlCharacters(output).replaceAll("\r", "");
  return DIAGNOSTICS.flatMap((pattern) => [...text.matchAll(pattern)]).map(({ 0: whole, groups = {} }) => {
    const { file = "", line, col, level = "error", message = "" } = groups;
    const path = resolve(cwd, file);
    const place = isInside(workspace, path) ? { file: withForwardSlashes(relative(workspace, path)), line, col } : {};
    return [whole, command(level, { ...place, title: target }, message)];
  });
}

/** Turns compiler messages and failures into annotations. A message that several targets share is reported once. */
export function createAnnotator(workspace: string, print: (text: string) => void): Emit {
  const given = new Set<string>();
  return (event) => {
    if (event.type === "action-ended") {
      for (const [key, text] of diagnostics(event, workspace)) {
        if (!given.has(key)) print(text);
        given.add(key);
      }
    } else if (event.type === "target-failed") print(command("error", { title: event.target }, event.error.message));
    else if (event.type === "test-ended" && event.result.status === "failed") {
      print(command("error", { title: event.target }, `${event.result.name} ${event.result.message}`));
    }
  };
}

/** The test table as Markdown, for the job's summary. */
export function formatSummary(targets: readonly TargetResult[]): string {
  const [heading = [], ...rows] = testRows(targets, colorsFor({}, {}));
  const asText = (cell: string): string => cell.replace(/[\\`*[\]<>|&!~$]/g, "\\$&").replace(/\s/g, " ");
  const lines = [heading, heading.map(() => "---"), ...rows].map((row) => `| ${row.map(asText).join(" | ")} |\n`);
  return `\n${lines.join("")}\n`;
}
