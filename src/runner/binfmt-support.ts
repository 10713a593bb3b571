import { existsSync } from "node:fs";
import { release } from "node:os";
import { packageVariables } from "../store/receipt.ts";
import type { Store } from "../store/store.ts";
import { readTextIfPresent } from "../system/files.ts";
import { tryTool } from "../system/tool.ts";

const setting = (name: string): string | undefined => readTextIfPresent(`/proc/sys/${name}`)?.trim();

function knownObstacle(): string | undefined {
  const [major = 0, minor = 0] = release().split(".").map(Number);
  if (major < 6 || (major === 6 && minor < 7)) return `Linux ${major}.${minor} is older than 6.7`;
  if (!existsSync("/proc/sys/fs/binfmt_misc")) return "this kernel has no binfmt_misc";
  if (setting("user/max_user_namespaces") === "0") return "user namespaces are turned off";
  if (process.getuid?.() === 0) return undefined;
  if (setting("kernel/unprivileged_userns_clone") === "0") return "only root may make user namespaces";
  if (setting("kernel/apparmor_restrict_unprivileged_userns") === "1") return "AppArmor restricts user namespaces";
  return undefined;
}

/** Why this kernel gives no private binfmt_misc. Only once the package is installed can that be tried for real. */
export async function binfmtObstacle(store: Store): Promise<{ obstacle: string | undefined; tried: boolean }> {
  const binfmt = store.installed("binfmt");
  if (!binfmt) return { obstacle: knownObstacle(), tried: false };
  const { "binfmt.enclose": helper = "" } = packageVariables({ binfmt });
  const { ok } = await tryTool([helper, helper, "", "MZ"], { env: {} });
  const refusal = "the kernel refuses a user namespace with its own binfmt_misc, as it does in most containers";
  return { obstacle: ok ? undefined : (knownObstacle() ?? refusal), tried: true };
}
