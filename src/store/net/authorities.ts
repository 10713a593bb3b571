import { existsSync } from "node:fs";
import { rootCertificates } from "node:tls";
import { cachePath } from "../../system/cache-folders.ts";
import type { Context } from "../../system/context.ts";
import { unlessThrown } from "../../system/errors.ts";
import { readTextIfPresent, writeAtomically } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";

const DEBIAN_BUNDLE = "/etc/ssl/certs/ca-certificates.crt";
/** Those of Fedora, SUSE and Alpine. */
const OTHER_BUNDLES = ["/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/ca-bundle.pem", "/etc/ssl/cert.pem"];

/**
 * A file of certificate authorities for a tool that would find none: the host's, or else those that Node trusts.
 * A tool from the store looks only where Debian keeps them.
 */
export function authorityFile({ host, env, cache }: Context, isFromStore: boolean): string | undefined {
  if (host.os !== "linux" || existsSync(DEBIAN_BUNDLE)) return undefined;
  const hosts = OTHER_BUNDLES.find(existsSync);
  if (hosts) return isFromStore ? hosts : undefined;
  const extra = unlessThrown(() => readTextIfPresent(env.NODE_EXTRA_CA_CERTS ?? ""));
  const text = [...rootCertificates, extra ?? ""].join("\n");
  const path = cachePath(cache, "probes", `authorities-${sha256(text).slice(0, 16)}.pem`);
  if (!existsSync(path)) writeAtomically(path, text);
  return path;
}
