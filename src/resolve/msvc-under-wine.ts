import { applyChanges, type Runner } from "../runner/launch.ts";
import { openRunner } from "../runner/open.ts";
import { ensureServer } from "../runner/wine-server.ts";
import type { Store } from "../store/store.ts";
import { runProcess } from "../system/process.ts";
import { ProfileCatalog } from "../target/catalog.ts";
import type { Target } from "../target/model.ts";
import { resolveTarget } from "../target/resolve.ts";
import type { Toolchain } from "../toolchain/model.ts";

/** cl.exe needs the runtime that lies beside it rather than Wine's. */
const OWN_RUNTIME = "vcruntime140,vcruntime140_1=n,b";

/** The target whose runner starts Microsoft's tools: Windows on the host's architecture. */
export function windowsToolsTarget({ context }: Store): Target {
  const catalog = new ProfileCatalog(context.host, context.witness);
  return resolveTarget(catalog.get(`windows-msvc-${context.host.arch}`), {}, catalog, context);
}

/** Lets a toolchain start Windows programs. Wine is opened by the first action that needs it. */
export function withWindowsTools(toolchain: Toolchain, store: Store): Toolchain {
  let runner: Promise<Runner> | undefined;
  return {
    ...toolchain,
    async startWindowsTool(job) {
      runner ??= openRunner(windowsToolsTarget(store), store).then((open) =>
        open({ sysroot: undefined, libraryFolders: [] }),
      );
      const { argv, env: changes, wine } = (await runner).launch();
      const overrides = [changes.WINEDLLOVERRIDES, OWN_RUNTIME].filter(Boolean).join(";");
      const env = applyChanges(job.env, changes);
      if (wine) await ensureServer(wine, env);
      return runProcess({ ...job, argv: [...argv, ...job.argv], env: { ...env, WINEDLLOVERRIDES: overrides } });
    },
  };
}
