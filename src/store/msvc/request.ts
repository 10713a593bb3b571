import { usageError } from "../../system/errors.ts";
import type { Package } from "../receipt.ts";
import type { Recipe } from "../recipes.ts";
import type { Store } from "../store.ts";
import { readChannel, selectPayloads } from "./channel.ts";

export interface MsvcRequest {
  /** Also cl.exe, lib.exe and link.exe. */
  withTools: boolean;
  /** Whether the user accepts the licence at this address. */
  consent(licence: string): Promise<boolean>;
}

function hasTools({ receipt }: Package): boolean {
  return Object.keys(receipt.provides).some((name) => name.startsWith("cl-"));
}

/** The only way to a first download of Microsoft's files: nothing but the channel is read before the user consents. */
export async function requestMsvc(recipe: Recipe, request: MsvcRequest, store: Store): Promise<Package> {
  const found = store.installed(recipe);
  if (found && (!request.withTools || hasTools(found))) return store.ensure(recipe);
  if (found?.receipt.importedFrom) {
    throw usageError(`the copy of msvc from ${found.receipt.importedFrom} has no cl.exe`, {
      hint: "Import one that has, or run `build package remove msvc` and then this command again.",
    });
  }
  const channel = await readChannel(store.context);
  if (!(await request.consent(channel.licence))) {
    throw usageError(`msvc comes under Microsoft's licence, which has not been accepted: ${channel.licence}`, {
      hint: "Read it. If you accept it, run the command again with --accept-license.",
    });
  }
  const { vsix, msi, cabinets } = await selectPayloads(channel, request.withTools, store.context);
  return store.reinstall(recipe, [vsix, msi, cabinets]);
}
