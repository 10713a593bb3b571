import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { ToolSession } from "../external/tool-session.ts";

/** One of the files in which Meson describes a configured project. */
export function readMesonInfo<T>({ tree }: ToolSession, name: string): T {
  return JSON.parse(readFileSync(join(tree, "meson-info", `${name}.json`), "utf8"));
}
