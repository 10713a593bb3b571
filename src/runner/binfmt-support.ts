import { existsSync } from "node:fs";
import { release } from "node:os";
import { join } from "node:path";
import { packageVariables } from "../store/receipt.ts";
import type { Store } from "../store/store.ts";
import { readTextIfPresent, writeIfChanged } from "../system/files.ts";
import { script } from "../system/shell.ts";
import { tryTool } from "../system/tool.ts";
import { runnersFolder } from "./launch.ts";

const setting = (name: string): string | undefined => readTextIfPresent(`/proc/sys/${name}`)?.trim();

function olderThan(wantedMajor: number, wantedMinor: number): string | undefined {
  const [major = 0, minor = 0] = release().split(".").map(Number);
  const isOlder = major < wantedMajor || (major === wantedMajor && minor < wantedMinor);
  return isOlder ? `Linux ${major}.${minor} is older than ${wantedMajor}.${wantedMinor}` : undefined;
}

function namespaceObstacle(): string | undefined {
  if (olderThan(6, 7)) return olderThan(6, 7);
  if (!existsSync("/proc/sys/fs/binfmt_misc")) return "this kernel has no binfmt_misc";
  if (setting("user/max_user_namespaces") === "0") return "user namespaces are turned off";
  if (process.getuid?.() === 0) return undefined;
  if (setting("kernel/unprivileged_userns_clone") === "0") return "only root may make user namespaces";
  if (setting("kernel/apparmor_restrict_unprivileged_userns") === "1") return "AppArmor restricts user namespaces";
  return undefined;
}

function supervisorObstacle(): string | undefined {
  const highestScope = process.getuid?.() === 0 ? 2 : 1;
  const forbidsTracing = Number(setting("kernel/yama/ptrace_scope") ?? 0) > highestScope;
  return olderThan(5, 5) ?? (forbidsTracing ? "kernel.yama.ptrace_scope forbids tracing" : undefined);
}

/** Whether the helper really hands a file to an interpreter. */
async function redirects(helper: string, cache: string): Promise<boolean> {
  const [interpreter, program] = [join(runnersFolder(cache), "trial"), join(runnersFolder(cache), "trial.exe")];
  writeIfChanged(interpreter, script(["exit 0"]), 0o755);
  writeIfChanged(program, "MZ", 0o755);
  return (await tryTool([helper, interpreter, "", "MZ", "--", program], { env: {} })).ok;
}

/** What stands in the way of each means of starting target programs by their path. The first that is free is used. */
export interface StartObstacles {
  namespace: string | undefined;
  supervisor: string | undefined;
  /** Only once the package is installed can they be tried for real. */
  tried: boolean;
}

export async function startObstacles(store: Store): Promise<StartObstacles> {
  const binfmt = store.installed("binfmt");
  if (!binfmt) return { namespace: namespaceObstacle(), supervisor: supervisorObstacle(), tried: false };
  const { "binfmt.enclose": helper = "" } = packageVariables({ binfmt });
  const hasNamespace = (await tryTool([helper, helper, "", "MZ"], { env: {} })).ok;
  if (hasNamespace) return { namespace: undefined, supervisor: undefined, tried: true };
  const works = await redirects(helper, store.context.cache);
  return {
    namespace: namespaceObstacle() ?? "the kernel refuses a user namespace with its own binfmt_misc",
    supervisor: works ? undefined : (supervisorObstacle() ?? "the kernel refuses seccomp notifications or ptrace"),
    tried: true,
  };
}
