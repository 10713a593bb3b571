import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { ProjectIdentity } from "../backend.ts";
import type { ProjectOption } from "../external/model.ts";
import type { ToolSession } from "../external/tool-session.ts";

/** One of the files in which Meson describes a configured project. */
export function readMesonInfo<T>({ tree }: ToolSession, name: string): T {
  return JSON.parse(readFileSync(join(tree, "meson-info", `${name}.json`), "utf8"));
}

/** An entry of `intro-targets.json`. */
export interface MesonTarget {
  id: string;
  name: string;
  type: string;
  filename: string[];
}

interface MesonOption {
  name: string;
  section: string;
  description: string;
  value: unknown;
  choices?: string[];
}

const SWITCH_STATES = [
  ["true", "false"],
  ["enabled", "disabled"],
  ["yes", "no"],
  ["on", "off"],
];

/** Those of its subprojects do not count. A suite starts with its project's name, where Meson has replaced spaces. */
export function hasOwnTests(session: ToolSession): boolean {
  const own = mesonIdentity(session).name?.replace(/[ :]/g, "_");
  return readMesonInfo<{ suite: string[] }[]>(session, "intro-tests").some(
    ({ suite }) => suite[0]?.split(":")[0] === own,
  );
}

export function mesonIdentity(session: ToolSession): ProjectIdentity {
  const info = readMesonInfo<{ descriptive_name: string; version: string }>(session, "intro-projectinfo");
  return { name: info.descriptive_name, version: info.version === "undefined" ? undefined : info.version };
}

/** A feature left at `auto` counts as off: once it is enabled, Meson names what it lacks. */
export function mesonOptions(session: ToolSession): ProjectOption[] {
  return readMesonInfo<MesonOption[]>(session, "intro-buildoptions").flatMap((option) => {
    const { name, section, description, value, choices } = option;
    const values = typeof value === "boolean" ? ["true", "false"] : choices;
    const states = SWITCH_STATES.find((pair) => pair.every((state) => values?.includes(state)));
    if (section !== "user" || name.includes(":") || !states) return [];
    const isOn = ![states[1], "auto"].includes(String(value));
    return { name, description, isOn, toggle: `-D${name}=${states[isOn ? 1 : 0]}` };
  });
}
