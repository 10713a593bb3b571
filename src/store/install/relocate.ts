import { join } from "node:path";
import { describeFile, readManifest, writeManifest } from "../manifest.ts";
import { type Package, writeReceipt } from "../receipt.ts";
import { rebind } from "./bind.ts";
import { clearLeftovers } from "./publish.ts";

/** Repairs a package whose programs still point to the cache's old location. The caller holds the install lock. */
export async function relocate(found: Package, signal: AbortSignal): Promise<Package> {
  const { binding: old } = found.receipt;
  if (!old || old.root === found.root) return found;
  const binding = { ...old, root: found.root };
  clearLeftovers(found.folder);
  await rebind(found.root, binding, signal);
  const manifest = readManifest(found.folder);
  if (manifest) {
    for (const program of binding.programs) {
      manifest.entries[program] = (await describeFile(join(found.root, program))).entry;
    }
    writeManifest(found.folder, manifest);
  }
  const receipt = { ...found.receipt, binding };
  writeReceipt(found.folder, receipt);
  return { ...found, receipt };
}
