import { packageVariables } from "../store/receipt.ts";
import type { Store } from "../store/store.ts";
import { assetPath } from "../system/assets.ts";
import { BuildError } from "../system/errors.ts";
import { fill } from "../system/template.ts";
import type { Target } from "../target/model.ts";
import { CRASH_MARK } from "./crash.ts";
import { type Launch, type Runner, unset } from "./launch.ts";
import { launchNatively, type Runtime } from "./native.ts";
import { openWine } from "./wine.ts";

/** Fetches the target's runner and warms it. The result waits only to be told where the target's libraries are. */
export async function openRunner(target: Target, store: Store): Promise<(runtime: Runtime) => Runner> {
  const { runner: chosen } = target;
  if (chosen instanceof BuildError) throw chosen;
  const packages = await store.ensureAll(chosen.packages);
  const variables = { ...packageVariables(packages), node: process.execPath, crossway: assetPath() };
  const route = fill(chosen, variables);
  const kind = route.kind ?? route.name;
  const { wine } = packages;
  const shared: Launch =
    kind === "wine" && wine
      ? await openWine(route, wine, fill("{wine.server}", variables), store.context)
      : { argv: route.command, env: route.env };
  // An emulated loader would take the host's libraries from these.
  if (kind === "qemu" || kind === "box64") shared.env = { ...unset("LD_LIBRARY_PATH", "LD_PRELOAD"), ...shared.env };
  if (kind === "wasi") shared.env = { ...unset(CRASH_MARK, "NODE_OPTIONS"), ...shared.env };

  return (runtime) => {
    const places = { sysroot: runtime.sysroot ?? "/", libraries: runtime.libraryFolders.join(":") };
    const { argv, ...rest } = { ...shared, ...fill({ argv: shared.argv, env: shared.env }, places) };
    return {
      name: route.name,
      launch: (program) => {
        if (program === undefined) return { argv, ...rest };
        return kind === "none" ? launchNatively(program, runtime) : { argv: [...argv, program], ...rest };
      },
    };
  };
}
