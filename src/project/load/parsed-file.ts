import type { BuildFacts } from "../variables/variables.ts";
import type { Locate } from "../yaml/location.ts";

/** A file's parsed data, before variables are expanded and before it is validated. */
export interface ParsedData {
  data: unknown;
  locate: Locate;
}

/** A project file that has been read once and is shared by all the builds of a command. */
export interface ParsedFile {
  dataFor(facts: BuildFacts): unknown;
  locate: Locate;
  /** True if its data depends on the target or config. */
  isPerBuild?: boolean;
  /** True for `build.local.yaml`. */
  isLocal?: boolean;
}
