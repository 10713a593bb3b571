import type { Runner, Runtime } from "../runner/launch.ts";
import { openRunner } from "../runner/open.ts";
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

export function runnerOnDemand({ store }: Session, toolchain: Toolchain): () => Promise<Runner> {
  return async () => (await openRunner(toolchain.target, store))(runtimeOf(toolchain));
}
