import type { Action } from "../../engine/action.ts";
import type { BuildFolder } from "../../engine/build-folder.ts";
import { skippedSourceHint } from "../../project/infer/other-languages.ts";
import type { ResolvedBuild } from "../../resolve/resolved-build.ts";
import { BuildError } from "../../system/errors.ts";
import type { Toolchain } from "../../toolchain/model.ts";

/** Runs the actions. If one fails without a hint because a library or source is missing, adds a hint. */
export async function runActions(
  outputs: BuildFolder,
  actions: readonly Action[],
  build: ResolvedBuild,
  toolchain: Toolchain,
  wanted?: readonly Action[],
): Promise<void> {
  let failureOutput: string | undefined;
  for (const action of wanted ?? actions) {
    const { hintFor } = action;
    action.hintFor = (output) => {
      failureOutput ??= output;
      return hintFor?.(output);
    };
  }
  try {
    await outputs.run(actions, wanted);
  } catch (error) {
    if (failureOutput === undefined || !(error instanceof BuildError) || error.hint) throw error;
    const hint = skippedSourceHint(failureOutput, build.project);
    if (hint) throw new BuildError(error.message, { ...error, hint }, error.exitCode);
    const { withLibraryHint } = await import("../dependencies/hints.ts");
    throw await withLibraryHint(error, failureOutput, toolchain, build);
  }
}
