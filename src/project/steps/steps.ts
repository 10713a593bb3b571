import type { Owner } from "../load/project-file.ts";
import type { Condition } from "../settings-model.ts";
import type { Locate } from "../yaml/location.ts";
import type { CommandLine } from "./command-line.ts";

/** A command or template from the `steps` section, which usually generates files. */
export interface Step {
  name: string;
  owner: Owner;
  locate: Locate;
  /** Absent for a template. */
  run?: CommandLine | undefined;
  /** The template's path relative to the root, and its text with the variables expanded. */
  template?: { path: string; text: string } | undefined;
  /** Relative to the root. */
  inputs: string[];
  /** Relative to the step's output folder. */
  outputs: string[];
  stdout?: string | undefined;
  /** The steps and products whose files it reads. The names are as written until `declareParts` resolves them. */
  uses: string[];
  env: Record<string, string>;
  alwaysRuns: boolean;
  isHidden: boolean;
  condition?: CommandLine | undefined;
  /** The step exists only in builds that match one of these. An empty list matches every build. */
  when: Condition[];
}
