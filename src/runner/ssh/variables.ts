// A program on the other machine gets that machine's environment, and what its test adds. The user's own variables
// describe this machine, and may hold secrets.

import { sha256 } from "../../system/hash.ts";
import type { Environment } from "../../system/host.ts";
import { TEST_VARIABLES } from "./settings.ts";

/** What shells, make and Crossway's wrappers set on the way to a program. */
const OF_THIS_MACHINE =
  /^(?:PATH|HOME|(?:OLD)?PWD|SHLVL|_|TMPDIR|(?:MAKE|M)FLAGS|MAKELEVEL|(?:(?:DY)?LD|CROSSWAY|NODE)_\w*)$/;

const digestOf = ([name, value]: [string, string | undefined]): string => sha256(`${name}=${value}`).slice(0, 12);

export function digestsOf(env: Environment): string {
  return Object.entries(env).map(digestOf).join("\n");
}

/** `own` is `digestsOf` the user's environment. Without it, nothing counts as added. */
export function addedVariables(env: Environment, own: string | undefined): [string, string][] {
  const named = env[TEST_VARIABLES]?.split(" ") ?? [];
  return Object.entries(env).flatMap(([name, value = ""]): [string, string][] => {
    const isAdded = own?.includes(digestOf([name, value])) === false && !OF_THIS_MACHINE.test(name);
    return /^[A-Za-z_]\w*$/.test(name) && (isAdded || named.includes(name)) ? [[name, value]] : [];
  });
}
