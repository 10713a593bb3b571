// biome-ignore lint/plugin/witness: a bundle holds these names, and the catalog witnesses each profile that a build uses.
import { readdirSync, readFileSync } from "node:fs";
import { parse } from "yaml";
import { assetPath } from "../../system/assets.ts";

type Names = Record<"systems" | "abis" | "runners", readonly string[]>;

/** Put in by the bundler, so that a command need not read every profile before it can check its options. */
declare const BUNDLED_NAMES: Names | undefined;

/** Without the schema of profiles, which is itself made from these names. */
function readNames(): Names {
  const profiles: { os?: string; abi?: string; runners?: { name: string }[] }[] = ["profiles", "profiles/families"]
    .flatMap((folder) => readdirSync(assetPath(folder)).map((name) => assetPath(folder, name)))
    .filter((file) => file.endsWith(".yaml"))
    .map((file) => parse(readFileSync(file, "utf8"), { merge: true }));
  const sorted = (names: string[]): string[] => [...new Set(names)].sort();
  return {
    systems: sorted(profiles.flatMap(({ os }) => os ?? [])),
    abis: sorted(profiles.flatMap(({ abi }) => abi ?? [])),
    runners: sorted(profiles.flatMap(({ runners = [] }) => runners.map(({ name }) => name))),
  };
}

/** The systems, ABIs and runners that the shipped profiles name. */
export const SHIPPED_NAMES: Names = typeof BUNDLED_NAMES === "undefined" ? readNames() : BUNDLED_NAMES;
