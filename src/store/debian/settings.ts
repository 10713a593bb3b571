import { readFileSync } from "node:fs";
import { assetPath } from "../../system/assets.ts";
import { BuildError, errorMessage, usageError } from "../../system/errors.ts";
import type { Environment } from "../../system/host.ts";

interface Services {
  mirrors: string[];
  archives: string[];
  snapshot: string;
}

function shippedServices(): Services {
  return JSON.parse(readFileSync(assetPath("toolchains", "debian", "services.json"), "utf8")) as Services;
}

function addressesFrom(env: Environment, variable: string): string[] {
  const addresses = env[variable]?.match(/\S+/g) ?? [];
  if (!addresses.every((address) => /^https?:\/\//i.test(address) && URL.canParse(address))) {
    // The value is left out, since it may hold a password.
    throw usageError(`${variable} is not an http or https address`, {
      hint: "Give a whole address, such as https://mirror.example.org/debian.",
    });
  }
  return addresses.map((address) => address.replace(/\/+$/, ""));
}

/** The user's own list. It is complete, so no default is added to it. */
export function namedMirrors(env: Environment): string[] {
  return addressesFrom(env, "CROSSWAY_DEBIAN_MIRROR");
}

function addressesOr(defaults: string[], env: Environment, variable: string): string[] {
  if (env[variable]?.trim() === "none") return [];
  const named = addressesFrom(env, variable);
  return named.length > 0 ? named : defaults;
}

/** The mirrors that Crossway reaches without apt. */
export function mirrorAddresses(env: Environment): string[] {
  const named = namedMirrors(env);
  return named.length > 0 ? named : addressesOr(shippedServices().mirrors, env, "CROSSWAY_DEBIAN_FALLBACK");
}

/** Where the releases go that have left the mirrors. */
export function archiveAddresses(env: Environment): string[] {
  const hasOwnList = env.CROSSWAY_DEBIAN_MIRROR?.trim() || env.CROSSWAY_DEBIAN_FALLBACK?.trim();
  return addressesOr(hasOwnList ? [] : shippedServices().archives, env, "CROSSWAY_DEBIAN_ARCHIVE");
}

/** An index is fetched again when this changes. A fallback serves the same archive, so it does not count. */
export function mirrorChoice(env: Environment): string[] {
  const named = namedMirrors(env);
  return named.length > 0 ? named : shippedServices().mirrors;
}

export function snapshotAddress(env: Environment): string | undefined {
  return addressesOr([shippedServices().snapshot], env, "CROSSWAY_DEBIAN_SNAPSHOT")[0];
}

export const ARMOUR_START = "-----BEGIN PGP PUBLIC KEY BLOCK-----";

/** The keys that may sign a release, armoured or binary. */
export function readKeyring(env: Environment): Buffer {
  const path = env.CROSSWAY_DEBIAN_KEYRING || assetPath("toolchains", "debian", "archive-keys.asc");
  try {
    return readFileSync(path);
  } catch (error) {
    throw new BuildError(`Cannot read the Debian keyring: ${errorMessage(error)}`, {
      hint: "Set CROSSWAY_DEBIAN_KEYRING to a file of OpenPGP public keys, or unset it.",
      cause: error,
    });
  }
}
