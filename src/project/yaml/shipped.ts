// biome-ignore lint/plugin/witness: the list changes only with Crossway, whose bundle is witnessed.
import { readdirSync } from "node:fs";
import type * as z from "zod";
import { assetPath } from "../../system/assets.ts";
import { sha256 } from "../../system/hash.ts";
import type { Witness } from "../../system/witness.ts";
import { parseYamlFile } from "./file.ts";

/**
 * The built-in YAML files, parsed in advance by the bundler, because parsing them would take a fifth of a short
 * command's time. The key includes a hash, so an edited file is parsed again.
 */
declare const PARSED_SHIPPED: Record<string, string | undefined> | undefined;

const EXTENSION = ".yaml";

/** The names of the YAML files that ship in `folder`, without the extension. */
export function shippedNames(folder: string): string[] {
  return readdirSync(assetPath(folder))
    .filter((name) => name.endsWith(EXTENSION))
    .map((name) => name.slice(0, -EXTENSION.length))
    .sort();
}

export function shippedKey(file: string, content: Buffer): string {
  return `${file} ${sha256(content).slice(0, 16)}`;
}

/** Reads a profile, driver or recipe that ships with Crossway. */
export function readShipped<T>(folder: string, name: string, schema: z.ZodType<T>, witness: Witness): T | undefined {
  const file = `${folder}/${name}${EXTENSION}`;
  const content = witness.read(assetPath(file));
  if (!content) return undefined;
  const parsed = typeof PARSED_SHIPPED === "undefined" ? undefined : PARSED_SHIPPED[shippedKey(file, content)];
  return parsed === undefined ? parseYamlFile(file, content, schema).value : (JSON.parse(parsed) as T);
}
