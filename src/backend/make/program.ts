import { dirname, join } from "node:path";
import { writeIfChanged } from "../../system/files.ts";
import { script, words } from "../../system/shell.ts";
import { fromStore, hostTool } from "../external/host-tools.ts";
import type { ToolSession } from "../external/tool-session.ts";

const OLDEST_MAKE = "4.0";

/** Finds a GNU make that is new enough. Steps get it as `make` too, since makes of two versions cannot share jobs. */
export async function useMake({ context, request, path }: ToolSession): Promise<string> {
  const own = await hostTool("make", OLDEST_MAKE, context, "GNU Make");
  if (own) return own;
  // Its name on a system whose own make is another, as macOS's 3.81 is.
  const gmake = await hostTool("gmake", OLDEST_MAKE, context, "GNU Make");
  const named = join(gmake ? join(request.folder, "gnu-make") : await fromStore(request.store, "make"), "make");
  if (gmake) writeIfChanged(named, script([`exec ${words([gmake])} "$@"`]), 0o755);
  if (!path.includes(dirname(named))) path.push(dirname(named));
  return gmake ?? named;
}
