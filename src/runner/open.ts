import { isAbsolute } from "node:path";
import { packageVariables } from "../store/receipt.ts";
import type { Store } from "../store/store.ts";
import { assetPath } from "../system/assets.ts";
import { ambientEnv } from "../system/context.ts";
import { BuildError } from "../system/errors.ts";
import { findProgram } from "../system/host.ts";
import { fill } from "../system/template.ts";
import type { Target } from "../target/model.ts";
import { runnerWarning } from "../target/runner-choice.ts";
import { enclosingWords } from "./binfmt.ts";
import { RUNNER_KINDS } from "./kinds.ts";
import { applyChanges, type BuildPlace, type EnvChanges, type Launch, type Runner, type Runtime } from "./launch.ts";
import { openRemote } from "./ssh/open.ts";
import { ensureServer } from "./wine-server.ts";

/** Downloads and prepares the target's runner. The function that it returns is then told where the target's libraries are. */
export async function openRunner(
  target: Target,
  store: Store,
  place?: BuildPlace,
): Promise<(runtime: Runtime) => Runner> {
  const { runner: chosen } = target;
  if (chosen instanceof BuildError) throw chosen;
  const { context } = store;
  const warning = runnerWarning(chosen, target);
  if (warning) context.emit({ type: "notice", level: "warning", message: warning });
  const packages = await store.ensureAll(chosen.packages);
  const variables = { ...packageVariables(packages), node: process.execPath, crossway: assetPath() };
  const route = fill(chosen, variables);
  const kindName = route.kind ?? route.name;
  const kind = RUNNER_KINDS[kindName] ?? {};
  const settings: EnvChanges = Object.assign(
    {},
    ...[route.name, kindName, ...Object.keys(packages)].map((name) => RUNNER_KINDS[name]?.env),
  );
  // Crossway's own routes name their programs by a variable.
  const isUsersOwn = chosen.command.some((word, at) => isAbsolute(word) || (at === 0 && !word.startsWith("{")));
  const plain: Launch = { argv: route.command, env: { ...settings, ...route.env } };
  const shared = (await kind.prepare?.(plain, packages, context)) ?? plain;
  const onRemote = target.remote && place && (await openRemote(target.remote.destination, target, place, store));
  const { "binfmt.enclose": ownHelper } = packageVariables(packages);

  return (runtime) => {
    const places = {
      sysroot: runtime.sysroot ?? "/",
      libraries: runtime.libraryFolders.join(":"),
      ...kind.placeholders?.(runtime, context),
    };
    const { launch, remote } = onRemote?.(runtime) ?? {};
    const bare: Launch = launch ?? {
      ...shared,
      ...fill({ argv: shared.argv, env: { ...runtime.env, ...shared.env } }, places),
    };
    const enclosing = (helper: string): string[] =>
      enclosingWords({ helper, target, launch: bare, argv0Option: kind.argv0Option }, context);
    const prefix = [...(ownHelper ? enclosing(ownHelper) : []), ...bare.argv];
    return {
      name: route.name,
      isUsersOwn,
      remote,
      launch: (program) => {
        if (program === undefined) return { ...bare, argv: prefix };
        if (!kind.launchDirectly) return { ...bare, argv: [...prefix, program] };
        return { ...kind.launchDirectly(program, runtime), env: { ...runtime.env } };
      },
      enclose: async ([command = "", ...args]) => {
        if (kind.launchDirectly || !store.recipes.get("binfmt").route) return { argv: [command, ...args], env: {} };
        const { "binfmt.enclose": helper = "" } = packageVariables(await store.ensureAll({ binfmt: "binfmt" }));
        if (bare.wine) await ensureServer(bare.wine, applyChanges(ambientEnv(context.env), bare.env));
        const program = /[\\/]/.test(command) ? command : (findProgram(command, context.env) ?? command);
        return { argv: [...enclosing(helper), program, ...args], env: {} };
      },
    };
  };
}
