import type { Command } from "commander";
import { usageError } from "../system/errors.ts";

/** Rejects an argument after the product, which was most likely meant for the program. */
export function refuseExcess(command: Command): void {
  const excess = command.args[command.registeredArguments.length];
  if (excess === undefined) return;
  throw usageError(`${command.name()} takes one product, and "${excess}" is a second`, {
    hint: "Put the program's arguments after --.",
  });
}
