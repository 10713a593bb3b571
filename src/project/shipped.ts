import { readdirSync } from "node:fs";
import type * as z from "zod";
import { assetPath } from "../system/assets.ts";
import type { Witness } from "../system/witness.ts";
import { parseYamlFile } from "./yaml-file.ts";

const EXTENSION = ".yaml";

/** The names of the YAML files that ship in `folder`, without the extension. */
export function shippedNames(folder: string): string[] {
  return readdirSync(assetPath(folder))
    .filter((name) => name.endsWith(EXTENSION))
    .map((name) => name.slice(0, -EXTENSION.length))
    .sort();
}

/** Reads a profile, driver or recipe that ships with Crossway. */
export function readShipped<T>(folder: string, name: string, schema: z.ZodType<T>, witness: Witness): T | undefined {
  const file = `${folder}/${name}${EXTENSION}`;
  const content = witness.read(assetPath(file));
  return content && parseYamlFile(file, content, schema).value;
}
