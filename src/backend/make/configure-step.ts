import type { SourceChanges } from "../external/source/state.ts";

/** The step before make, in a project that has one. */
export interface ConfigureStep {
  /** It finds the target's tools by their prefix, and takes plain names such as `gcc` for the host's. */
  selectsCompiler: boolean;
  run(editedInputs: readonly string[]): Promise<void>;
  /** Whether this step, and not make, decides if the file is out of date. */
  owns(path: string): boolean;
  /** A changed file that it may have read. `written` has a key for each file that it wrote. */
  changedInput(changes: SourceChanges, written: object): string | undefined;
}
