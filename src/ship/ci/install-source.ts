import { ownPackage } from "../../system/assets.ts";
import { usageError } from "../../system/errors.ts";
import { ownOrigin } from "../../system/origin.ts";

/** Relative to the repository root. It is in a dot folder so that source globs do not match it. */
export const TARBALL = ".ci/crossway.tgz";

export interface SourceOptions {
  /** What npm installs Crossway from. */
  spec?: string | undefined;
  /** Puts a tarball in the repository even where this copy has a git address. */
  vendor?: boolean | undefined;
}

/** Where the jobs get Crossway. */
export interface InstallSource {
  spec: string;
  /** `TARBALL` must be written. */
  isVendored: boolean;
  /** Tells the user which source was chosen. */
  note?: string;
}

function checkSpec(spec: string): void {
  const hint = "Give a git address or a tarball, or leave --install out.";
  if (spec.trim() === "" || /\p{Cc}/u.test(spec)) throw usageError("--install takes one npm package", { hint });
  if (/https?:\/\/[^/]*@|:\/\/[^/@]*:[^/@]*@/.test(spec)) {
    throw usageError("the address given to --install contains credentials, which would be committed", {
      hint: "Leave them out, and give them to npm or git through the service's secrets.",
    });
  }
  // After `NAME@`, a path or an address names another source, and anything else is a version on the registry.
  const { name } = ownPackage();
  if (new RegExp(`^(?:(?:\\S+@)?npm:)?${name}(?:@(?!.*\\.(?:tgz|tar|tar\\.gz)$)[^:/]*)?$`, "i").test(spec.trim())) {
    throw usageError(`--install ${spec} would install an unrelated package, which has the name ${name} on npm`, {
      hint,
    });
  }
}

export function chooseSource({ spec, vendor }: SourceOptions): InstallSource {
  if (spec !== undefined) {
    if (vendor) throw usageError("--vendor contradicts --install", { hint: "Give one of them." });
    checkSpec(spec);
    return { spec, isVendored: false };
  }
  const vendored = (reason: string): InstallSource => ({
    spec: `./${TARBALL}`,
    isVendored: true,
    note: `the jobs install this copy of Crossway from ${TARBALL}${reason}. Commit that file too`,
  });
  if (vendor) return vendored("");
  const { address, commit, obstacle } = ownOrigin();
  if (obstacle) return vendored(`, since ${obstacle}`);
  const pinned = `${address}#${commit}`;
  const note = `the jobs install Crossway from ${pinned}, where this copy came from. If that needs a login, use --vendor`;
  return { spec: pinned, isVendored: false, note };
}
