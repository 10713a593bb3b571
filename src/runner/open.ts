import { isAbsolute } from "node:path";
import { packageVariables } from "../store/receipt.ts";
import type { Store } from "../store/store.ts";
import { assetPath } from "../system/assets.ts";
import { ambientEnv } from "../system/context.ts";
import { BuildError } from "../system/errors.ts";
import { findProgram } from "../system/host.ts";
import { fill } from "../system/template.ts";
import type { Target } from "../target/model.ts";
import { misfitOf } from "../target/runner-choice.ts";
import { CRASH_MARK } from "./crash.ts";
import { enclosingWords } from "./enclose.ts";
import { applyChanges, type EnvChanges, type Launch, type Runner, unset } from "./launch.ts";
import { libraryRoot } from "./library-root.ts";
import { launchNatively, type Runtime } from "./native.ts";
import { openWine } from "./wine.ts";
import { ensureServer } from "./wine-server.ts";

/** An emulated loader would take the host's libraries from these. */
const SEALED = unset("LD_LIBRARY_PATH", "LD_PRELOAD");

/** By the runner's kind, or by the role of a package that it uses. */
const SETTINGS: Record<string, EnvChanges> = {
  qemu: SEALED,
  box64: { ...SEALED, BOX64_LOG: "0", BOX64_NOBANNER: "1", BOX64_NORCFILES: "1", BOX64_DYNACACHE: "0" },
  wasi: unset(CRASH_MARK, "NODE_OPTIONS"),
};

/** Fetches the target's runner and warms it. The result waits only to be told where the target's libraries are. */
export async function openRunner(target: Target, store: Store): Promise<(runtime: Runtime) => Runner> {
  const { runner: chosen } = target;
  if (chosen instanceof BuildError) throw chosen;
  const { context } = store;
  const misfit = misfitOf(chosen, target);
  if (misfit) context.emit({ type: "notice", level: "warning", message: misfit });
  const packages = await store.ensureAll(chosen.packages);
  const variables = { ...packageVariables(packages), node: process.execPath, crossway: assetPath() };
  const route = fill(chosen, variables);
  const kind = route.kind ?? route.name;
  const settings: EnvChanges = Object.assign(
    {},
    ...[route.name, kind, ...Object.keys(packages)].map((name) => SETTINGS[name]),
  );
  // Crossway's own routes name their programs by a variable.
  const isUsersOwn = chosen.command.some((word, at) => isAbsolute(word) || (at === 0 && !word.startsWith("{")));
  const plain: Launch = { argv: route.command, env: { ...settings, ...route.env } };
  const shared = kind === "wine" ? await openWine(plain, packages.wine, context) : plain;
  const { "binfmt.enclose": ownHelper } = packageVariables(packages);

  return (runtime) => {
    const places = {
      sysroot: runtime.sysroot ?? "/",
      libraries: runtime.libraryFolders.join(":"),
      ...(kind === "qemu" && { libraryRoot: libraryRoot(runtime, context) }),
    };
    const bare: Launch = { ...shared, ...fill({ argv: shared.argv, env: { ...runtime.env, ...shared.env } }, places) };
    const enclosing = (helper: string): string[] =>
      enclosingWords({ helper, target, launch: bare, argv0Option: kind === "qemu" ? "-0" : undefined }, context);
    const prefix = [...(ownHelper ? enclosing(ownHelper) : []), ...bare.argv];
    return {
      name: route.name,
      isUsersOwn,
      launch: (program) => {
        if (program === undefined) return { ...bare, argv: prefix };
        if (kind !== "none") return { ...bare, argv: [...prefix, program] };
        return { ...launchNatively(program, runtime), env: { ...runtime.env } };
      },
      enclose: async ([command = "", ...args]) => {
        if (kind === "none" || !store.recipes.get("binfmt").route) return { argv: [command, ...args], env: {} };
        const { "binfmt.enclose": helper = "" } = packageVariables(await store.ensureAll({ binfmt: "binfmt" }));
        if (bare.wine) await ensureServer(bare.wine, applyChanges(ambientEnv(context.env), bare.env));
        const program = /[\\/]/.test(command) ? command : (findProgram(command, context.env) ?? command);
        return { argv: [...enclosing(helper), program, ...args], env: {} };
      },
    };
  };
}
