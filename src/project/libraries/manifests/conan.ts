// Reads conanfile.txt. Whatever is malformed throws a SyntaxError.

import { compareVersions } from "../../../system/units.ts";
import { globMatcher } from "../../files/globs.ts";
import { EVERYWHERE, numbersOf, type Requirement } from "./model.ts";

const REFERENCE = /^([\w+.-]+)\/(\[[^\]]*\]|[^\s@#[]+)(?:[@#]\S*)?$/;
const OPTION = /^(?:([^/:]+)(?:\/[^:]*)?:)?(\w+)\s*=\s*(.*)$/;
/** What holds for every library of the catalog. */
const MET_OPTIONS = /^(?:shared=False|fPIC=\w+)$/i;

function meets(version: string, condition: string): boolean {
  const [, operator = "", bound = ""] = /^([<>]=?|[=~^])?(.*)$/.exec(condition) ?? [];
  if (bound === "*") return true;
  const parts = numbersOf(bound).split(".");
  const order = compareVersions(version, parts.join("."));
  const shares = (count: number): boolean =>
    compareVersions(version.split(".").slice(0, count).join("."), parts.slice(0, count).join(".")) === 0;
  if (operator === "~") return order >= 0 && shares(Math.min(2, parts.length));
  if (operator === "^") return order >= 0 && shares(parts.findIndex((part) => part !== "0") + 1 || parts.length);
  if (bound.endsWith("*")) return shares(parts.length);
  return order === 0 ? !/^[<>]$/.test(operator) : operator.startsWith(order > 0 ? ">" : "<");
}

/** `wanted` is a version, or a range in brackets. */
export function allowsVersion(wanted: string, version: string): boolean {
  const [range = ""] = wanted.replace(/^\[|\]$/g, "").split(",");
  const conditionsIn = (text: string): string[] => text.replace(/(?<=[<>=~^])\s+/g, "").match(/\S+/g) ?? [];
  return range.split("||").some((one) => conditionsIn(one).every((condition) => meets(numbersOf(version), condition)));
}

export function readConan(text: string): Requirement[] {
  const requirements: Requirement[] = [];
  const options: { pattern: string; name: string }[] = [];
  let section: string | undefined;
  for (const [index, written] of text.split("\n").entries()) {
    const line = written.replace(/(?:^|\s)#.*/s, "").trim();
    const malformed = (what: string): never => {
      throw new SyntaxError(`line ${index + 1} is not ${what}`);
    };
    if (line === "") continue;
    if (/^\[\w+\]$/.test(line)) section = line.slice(1, -1);
    else if (section === undefined) malformed("in a section, such as [requires]");
    else if (section === "options") {
      const [, pattern = "*", name, value] = OPTION.exec(line) ?? malformed("an option, such as zlib/*:shared=False");
      options.push({ pattern, name: `${name}=${value}` });
    } else if (/^(?:test_|tool_|build_)?requires$/.test(section)) {
      const [, name = "", wanted = ""] = REFERENCE.exec(line) ?? malformed("a reference, such as zlib/1.3.1");
      const version = { text: wanted, allows: (one: string) => allowsVersion(wanted, one) };
      requirements.push({
        name,
        version,
        isTool: /^(?:tool|build)_/.test(section),
        appliesTo: EVERYWHERE,
        features: [],
      });
    }
  }
  for (const { pattern, name } of options.filter((one) => !MET_OPTIONS.test(one.name))) {
    const matches = globMatcher(pattern.trim() || "*", { dot: true });
    for (const one of requirements) if (matches(one.name)) one.features.push({ name, appliesTo: EVERYWHERE });
  }
  return requirements;
}
