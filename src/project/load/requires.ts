import satisfies from "semver/functions/satisfies.js";
import validRange from "semver/ranges/valid.js";
import { quote } from "shlex";
import { ownPackage } from "../../system/assets.ts";
import { ownOrigin } from "../../system/origin.ts";
import { valueAt } from "../schema/issues.ts";
import { errorAt } from "../yaml/location.ts";
import type { ParsedData } from "./parsed-file.ts";

/** The hint never says to install by package name, because that name on npm belongs to an unrelated package. */
function upgradeHint(range: string, commandLine: readonly string[]): string {
  const { address } = ownOrigin();
  const again = ["build", ...commandLine].map(quote).join(" ");
  if (address) return `Run: npm install --global ${quote(`${address}#semver:${range}`)} && ${again}`;
  return `Install such a version from Crossway's git repository or a tarball of it (the npm package of that name is unrelated), then run: ${again}`;
}

/** Checks `requires`. This runs before schema validation, which would reject the keys of a later release. */
export function checkRequires({ data, locate }: ParsedData, commandLine: readonly string[]): void {
  const written = valueAt(data, ["requires"]);
  if (typeof written !== "string" && typeof written !== "number") return;
  const range = String(written).trim();
  const location = { locate, path: ["requires"] };
  if (validRange(range) === null) {
    throw errorAt(
      location,
      `"${range}" is not a range of versions`,
      'Write it as npm does, such as ">=0.2" or "^1.4".',
    );
  }
  const { version } = ownPackage();
  if (satisfies(version, range, { includePrerelease: true })) return;
  throw errorAt(
    location,
    `the project needs Crossway ${range}, and this is ${version}`,
    upgradeHint(range, commandLine),
  );
}
