import { applyChanges, type Runner } from "../runner/launch.ts";
import { openRunner } from "../runner/open.ts";
import { ensureServer } from "../runner/wine-server.ts";
import type { Store } from "../store/store.ts";
import { runProcess } from "../system/process.ts";
import { ProfileCatalog } from "../target/catalog.ts";
import { resolveTarget } from "../target/resolve.ts";
import type { Toolchain } from "../toolchain/model.ts";

/** cl.exe needs the runtime that lies beside it rather than Wine's. */
const OWN_RUNTIME = "vcruntime140,vcruntime140_1=n,b";

/** Opens the runner for Windows programs of the host's architecture. */
async function openHostRunner(store: Store): Promise<Runner> {
  const { context } = store;
  const catalog = new ProfileCatalog(context.host, context.witness);
  const target = resolveTarget(catalog.get(`windows-msvc-${context.host.arch}`), {}, catalog, context);
  return (await openRunner(target, store))({ sysroot: undefined, libraryFolders: [] });
}

/** Lets a toolchain start Windows programs. Wine is opened by the first action that needs it. */
export function withWindowsTools(toolchain: Toolchain, store: Store): Toolchain {
  let runner: Promise<Runner> | undefined;
  return {
    ...toolchain,
    async startWindowsTool(job) {
      runner ??= openHostRunner(store);
      const { argv, env: changes, wine } = (await runner).launch();
      const overrides = [changes.WINEDLLOVERRIDES, OWN_RUNTIME].filter(Boolean).join(";");
      const env = applyChanges(job.env, changes);
      if (wine) await ensureServer(wine, env);
      return runProcess({ ...job, argv: [...argv, ...job.argv], env: { ...env, WINEDLLOVERRIDES: overrides } });
    },
  };
}
