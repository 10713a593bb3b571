import { tmpdir } from "node:os";
import { join } from "node:path";
import { assetPath } from "../../system/assets.ts";
import { userCacheFolder } from "../../system/host.ts";
import { unwitnessed } from "../../system/witness.ts";
import { FREESTANDING_FLAGS, SELF_CONTAINED_CLANG_FLAGS } from "../../toolchain/auxiliary-flags.ts";
import { fromStore, onHostPath, succeedsOnHost } from "./host-tools.ts";
import type { ExternalBuild } from "./model.ts";

/**
 * A command prefix that allows writes only to the build's folders, caches and temporary folders. Empty if the host
 * cannot enforce that.
 */
export async function sandboxCommand({ folder, install, store }: ExternalBuild): Promise<string[]> {
  const { context } = store;
  if (context.host.os !== "linux") return [];
  const helper = join(folder, "confine");
  const source = assetPath("toolchains", "helpers", "confine.c");
  const compile = (...compiler: string[]): Promise<boolean> =>
    succeedsOnHost([...compiler, ...FREESTANDING_FLAGS, source, "-o", helper], folder, context);
  // The host's compiler comes first, so that a build that needs no LLVM fetches none.
  const own = onHostPath("cc", context);
  const isBuilt =
    (own !== undefined && (await compile(own))) ||
    (store.recipes.get("llvm").route !== undefined &&
      (await compile(join(await fromStore(store, "llvm"), "clang"), ...SELF_CONTAINED_CLANG_FLAGS)));
  if (!isBuilt || !(await succeedsOnHost([helper], folder, context))) return [];
  const caches = [context.cache, userCacheFolder(unwitnessed(context.env)) ?? context.cache];
  return [helper, folder, install?.stage ?? folder, ...caches, tmpdir(), "/tmp", "/dev", "--"];
}
