import { mkdirSync, readFileSync, realpathSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import { bundle, installWhatIsMissing, root } from "./setup.mjs";

/**
 * For `npm install --global GIT-URL`, npm prepares a temporary clone with an inner install that is global too. That
 * links the clone into place, so the package is then unpacked through the link and deleted with the clone.
 * It also wipes the dependencies that were in place, which is why package.json bundles those that dist/ loads.
 */
function undoLinkToTemporaryClone({ env, platform }) {
  if (!env._PACOTE_NO_PREPARE_ || !env.npm_config_global_prefix) return;
  const { name } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const installed = join(env.npm_config_global_prefix, platform === "win32" ? "" : "lib", "node_modules", name);
  try {
    if (realpathSync(installed) !== realpathSync(root)) return;
  } catch {
    return;
  }
  unlinkSync(installed);
  mkdirSync(installed);
}

undoLinkToTemporaryClone(process);
installWhatIsMissing();
bundle();
