import type { Key } from "openpgp";
import { BuildError, errorMessage } from "../../system/errors.ts";
import { field } from "./control.ts";
import { ARMOUR_START } from "./settings.ts";
import { MirrorError } from "./transport.ts";

/** Without this, a mirror could answer with another release that Debian has also signed. */
export function checkCodename(releaseText: string, release: string): void {
  const codename = field(releaseText, "Codename");
  if (codename === release) return;
  const reason = `answered the request for Debian ${release} with the release "${codename}"`;
  throw new MirrorError(`The mirror ${reason}`, "wrong", `it ${reason}`, {
    hint: "Name a release by its codename, such as trixie, or set CROSSWAY_DEBIAN_MIRROR to another mirror.",
  });
}

export async function parseKeyring(keyring: Buffer): Promise<Key[]> {
  const { readKeys } = await import("openpgp");
  try {
    if (!keyring.includes(ARMOUR_START)) return await readKeys({ binaryKeys: keyring });
    // The library stops after one block, and keyrings are often several files joined.
    const blocks = keyring.toString().split(ARMOUR_START).slice(1);
    return (await Promise.all(blocks.map((block) => readKeys({ armoredKeys: ARMOUR_START + block })))).flat();
  } catch (error) {
    throw new BuildError(`The Debian keyring holds no usable key: ${errorMessage(error)}`, {
      hint: "Set CROSSWAY_DEBIAN_KEYRING to a file of OpenPGP public keys, or unset it.",
      cause: error,
    });
  }
}

/**
 * The signed part of an InRelease file, and nothing else of it. One good signature by one of `keys` is enough, and the
 * key need only have been valid when it signed, since an old release outlives its keys.
 */
export async function verifyRelease(inRelease: string, keys: Key[], release: string): Promise<string> {
  const { readCleartextMessage, verify } = await import("openpgp");
  let signedText: string;
  try {
    const message = await readCleartextMessage({ cleartextMessage: inRelease });
    const { data, signatures } = await verify({ message, verificationKeys: keys });
    await Promise.any(signatures.map(({ verified }) => verified));
    signedText = data;
  } catch (error) {
    const reasons: unknown[] = error instanceof AggregateError ? error.errors : [error];
    const problem = "has no valid signature from a known key";
    throw new MirrorError(`The InRelease file of Debian ${release} ${problem}`, "wrong", `its InRelease ${problem}`, {
      hint: "Set CROSSWAY_DEBIAN_MIRROR to another mirror. If the mirror signs with its own key, name that key's file in CROSSWAY_DEBIAN_KEYRING.",
      output: reasons.map(errorMessage).join("\n"),
      cause: error,
    });
  }
  checkCodename(signedText, release);
  return signedText;
}
