import { statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { readTextIfPresent, writeIfChanged } from "../../system/files.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { CACHE } from "./configuration.ts";

const DISCONNECTED = "FETCHCONTENT_FULLY_DISCONNECTED";
/** Marks in the cache that Crossway set the entry above, and so may remove it. */
const OFFLINE = "CROSSWAY_OFFLINE";
const OFFLINE_ENTRIES = [`${DISCONNECTED}:BOOL=ON`, `${OFFLINE}:INTERNAL=ON`];

/** Keeps FetchContent in step with --offline in a folder that is configured already. */
function syncOfflineSetting({ tree, context }: ToolSession): void {
  const path = join(tree, CACHE);
  const cache = readTextIfPresent(path);
  if (cache === undefined || cache.includes(`\n${OFFLINE}:`) === context.offline) return;
  if (context.offline && cache.includes(`\n${DISCONNECTED}:BOOL=ON`)) return;
  const { atime, mtime } = statSync(path);
  const others = cache.replace(new RegExp(`^(?://.*\\n)*(?:${DISCONNECTED}|${OFFLINE}):.*\\n`, "gm"), "");
  writeIfChanged(path, others + (context.offline ? `${OFFLINE_ENTRIES.join("\n")}\n` : ""));
  // A newer cache has CMake run again, which only a project that may have missed a download needs.
  if (context.offline || !cache.includes("\nFETCHCONTENT_BASE_DIR:")) utimesSync(path, atime, mtime);
}

/** Returns the arguments that CMake needs for it. */
export function setUpFetchContent(session: ToolSession): string[] {
  if (session.request.options.some((word) => word.includes(DISCONNECTED))) return [];
  syncOfflineSetting(session);
  return session.context.offline ? OFFLINE_ENTRIES.map((entry) => `-D${entry}`) : [];
}
