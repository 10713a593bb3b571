import { resolve } from "node:path";
import { outputFolder } from "../plan/layout.ts";
import type { Runner, Runtime } from "../runner/launch.ts";
import { openRunner } from "../runner/open.ts";
import type { Target } from "../target/model.ts";
import type { Toolchain } from "../toolchain/model.ts";
import { sanitizerEnv } from "../toolchain/sanitizer-env.ts";
import type { Session } from "./session.ts";

export function runtimeOf(toolchain: Toolchain, folders: readonly string[] = []): Runtime {
  return {
    sysroot: toolchain.sysroot,
    libraryFolders: [...folders, ...toolchain.libraryFolders],
    env: sanitizerEnv(toolchain),
  };
}

export function runnerFor({ project, config, store }: Session, target: Target): Promise<(runtime: Runtime) => Runner> {
  const buildFolder = resolve(project.root, outputFolder(project, target, config.name));
  return openRunner(target, store, { root: project.isScript ? undefined : project.root, buildFolder });
}

export function runnerOnDemand(session: Session, toolchain: Toolchain): () => Promise<Runner> {
  return async () => (await runnerFor(session, toolchain.target))(runtimeOf(toolchain));
}

/** For a dependency, which the store keeps for other projects and so must not depend on one remote machine. */
export function localRunnerOnDemand(session: Session, toolchain: Toolchain): () => Promise<Runner> {
  const { remote, ...target } = toolchain.target;
  return runnerOnDemand(session, { ...toolchain, target: { ...target, runner: remote?.localRunner ?? target.runner } });
}
