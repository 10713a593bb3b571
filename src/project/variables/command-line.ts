// Sorts the `-D` options into those that set a variable and those for the project's own build system.

import { usageError } from "../../system/errors.ts";
import { BUILT_IN_NAMES, VARIABLE_NAME } from "./variables.ts";

export interface FreeDefine {
  /** As it was typed, so CMake's may end in a type, and Meson's may start with a subproject. */
  name: string;
  value: string;
  /** A project file has `{name}`, so the option has a use even if the build system knows none. */
  isRead: boolean;
}

export const DEFINE_HINT = 'Write it as name=value. It sets a variable; macros go under "defines" in build.yaml.';

export function canSetVariable(name: string): boolean {
  return VARIABLE_NAME.test(name) && (name === "version" || !BUILT_IN_NAMES.includes(name));
}

/** `written` is the data of the project's files, before its variables are expanded. */
export function freeDefines(defines: Readonly<Record<string, string>>, written: () => unknown[]): FreeDefine[] {
  if (Object.keys(defines).length === 0) return [];
  const files = written() as ({ vars?: object } | undefined)[];
  const declared = files.flatMap((data) => Object.keys(data?.vars ?? {}));
  const text = JSON.stringify(files);
  const isRead = (name: string): boolean =>
    canSetVariable(name) && (name === "version" || text.includes(`{${name}}`) || text.includes(`{${name}:-`));
  return Object.entries(defines).flatMap(([name, value]) =>
    declared.includes(name) ? [] : { name, value, isRead: isRead(name) },
  );
}

/** For a project whose build system takes no `-D`. */
export function refuseNonVariables(defines: readonly FreeDefine[]): void {
  const { name } = defines.find((one) => !canSetVariable(one.name)) ?? {};
  if (name === undefined) return;
  if (!BUILT_IN_NAMES.includes(name))
    throw usageError(`-D cannot set "${name}", which is not a variable's name`, { hint: DEFINE_HINT });
  throw usageError(`-D cannot set the built-in variable "${name}"`, {
    hint: "Use --target and --config, or a variable of another name.",
  });
}
