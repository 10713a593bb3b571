import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { assetPath } from "../../system/assets.ts";
import { ambientEnv } from "../../system/context.ts";
import { runProcess } from "../../system/process.ts";
import { unwitnessed } from "../../system/witness.ts";
import { fromStore, onHostPath } from "./host-tools.ts";
import type { ExternalBuild } from "./model.ts";
import { hostPathOf } from "./wrappers/host-path.ts";

const FREESTANDING_FLAGS = ["-Os", "-ffreestanding", "-fno-stack-protector", "-nostdlib", "-static"];

/**
 * A command prefix that allows writes only to the build's folders, caches and temporary folders. Empty if the host
 * cannot enforce that.
 */
export async function sandboxCommand({ folder, install, store }: ExternalBuild): Promise<string[]> {
  const { context } = store;
  if (context.host.os !== "linux") return [];
  const helper = join(folder, "confine");
  const env = { ...ambientEnv(context.env), PATH: hostPathOf(context.env) };
  const succeeds = async (...argv: string[]): Promise<boolean> =>
    (await runProcess({ argv, cwd: folder, env, signal: context.signal })).code === 0;
  const compile = (...compiler: string[]): Promise<boolean> =>
    succeeds(...compiler, ...FREESTANDING_FLAGS, assetPath("toolchains", "helpers", "confine.c"), "-o", helper);
  // The host's compiler comes first, so that a build that needs no LLVM fetches none.
  const own = onHostPath("cc", context);
  const isBuilt =
    (own !== undefined && (await compile(own))) ||
    (store.recipes.get("llvm").route !== undefined &&
      (await compile(join(await fromStore(store, "llvm"), "clang"), "--no-default-config", "-fuse-ld=lld")));
  if (!isBuilt || !(await succeeds(helper))) return [];
  const caches = [context.cache, unwitnessed(context.env).XDG_CACHE_HOME || join(homedir(), ".cache")];
  return [helper, folder, install?.stage ?? folder, ...caches, tmpdir(), "/tmp", "/dev", "--"];
}
