import { existsSync, rmSync } from "node:fs";
import { writeAtomically } from "../../../system/files.ts";
import { quote, script } from "../../../system/shell.ts";
import { IS_WINDOWS } from "../../../system/windows.ts";
import type { ExternalProduct } from "../model.ts";
import type { ToolSession } from "../tool-session.ts";

/**
 * Windows starts `app.exe` for `app`, and test scripts count on that. So for as long as `run` takes, a script of the
 * bare name stands beside each program that has none.
 */
export async function withBareNames<T>(
  { wrappers }: ToolSession,
  products: readonly ExternalProduct[],
  run: () => Promise<T>,
): Promise<T> {
  if (IS_WINDOWS) return run();
  const names = products
    .flatMap(({ kind, path }) => (kind === "executable" && /^(.*\/[^/]+)\.exe$/.exec(path)?.[1]) || [])
    .filter((path) => !existsSync(path));
  const starter = script([`exec ${quote(wrappers.tools.run ?? "")} "$0.exe" "$@"`]);
  try {
    for (const path of names) writeAtomically(path, starter, 0o755);
    return await run();
  } finally {
    for (const path of names) rmSync(path, { force: true });
  }
}
