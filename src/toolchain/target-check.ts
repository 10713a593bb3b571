// The one check that a binary is the target's, whoever compiled it.

import { basename, join } from "node:path";
import { describeMachine } from "../binary/formats.ts";
import type { Binary } from "../binary/model.ts";
import { tryReadBinaries } from "../binary/read.ts";
import { BuildError } from "../system/errors.ts";
import { compareVersions } from "../system/units.ts";
import type { Target } from "../target/model.ts";
import { differsOnlyInLibc } from "./host-folders.ts";
import type { Toolchain } from "./model.ts";

/** The processor, system or C library that a binary is for, where that is not the target's. */
export function otherPlatformOf(binary: Binary, target: Target): string | undefined {
  const { format, machine, platform, isHost } = target;
  if (binary.format !== format || (machine !== undefined && binary.machine !== machine)) return describeMachine(binary);
  // The host's C library is whichever its compiler uses.
  const hasOtherLibc =
    !isHost && binary.libc !== undefined && platform.libc !== undefined && binary.libc !== platform.libc;
  return hasOtherLibc ? `${describeMachine(binary)} with ${binary.libc}` : undefined;
}

export function checkGlibc(binary: Binary, name: string, { glibc: floor }: Target): void {
  const isTooNew = (version: string): boolean =>
    floor !== undefined && /^GLIBC_\d/.test(version) && compareVersions(version.slice("GLIBC_".length), floor) > 0;
  const tooNew = binary.versionedImports.find(({ version }) => isTooNew(version));
  if (!tooNew) return;
  throw new BuildError(
    `${name} needs ${tooNew.symbol}@${tooNew.version}, which is newer than the target's glibc ${floor}`,
    { hint: 'It holds code that was built against a newer glibc. Rebuild that, or raise "glibc" in the profile.' },
  );
}

/** Checks what an install step has put in the folders for programs and libraries. Others, such as share/, hold data. */
export function checkInstalled(files: Iterable<string>, top: string, toolchain: Toolchain, remedy: string): void {
  if (toolchain.target.driver?.isHostOwn) return;
  for (const path of files) {
    const isCode = /(?:^|\/)(?:s?bin|lib(?:32|64|exec)?)\//.test(path) && !/(?:^|\/)(?:share|firmware)\//.test(path);
    if (isCode) checkBuiltFor(join(top, path), toolchain, remedy, { everyMember: true });
  }
}

export interface CheckDepth {
  /** Another build system may have given each object of an archive another compiler. */
  everyMember?: boolean;
  /** It was compiled during this build, so an object from another compiler than the target's is the host's. */
  isJustCompiled?: boolean;
}

/** What the file is for, where that is not the target. Undefined for a file that is not a binary. */
export function otherPlatformAt(path: string, toolchain: Toolchain, depth: CheckDepth = {}): string | undefined {
  const { target, compiler } = toolchain;
  // An object does not show its C library, only its compiler.
  const refusesGcc = depth.isJustCompiled && path.endsWith(".a") && compiler !== "gcc" && differsOnlyInLibc(target);
  for (const binary of tryReadBinaries(path, depth.everyMember ? undefined : 1)) {
    const other = otherPlatformOf(binary, target);
    if (other !== undefined) return other;
    if (refusesGcc && binary.compilers?.some((name) => name.startsWith("GCC: "))) return "this machine's C library";
  }
  return undefined;
}

/** Refuses a program or library that is not the target's. `remedy` says how it may have come about. */
export function checkBuiltFor(path: string, toolchain: Toolchain, remedy: string, depth: CheckDepth = {}): void {
  const { target } = toolchain;
  const other = otherPlatformAt(path, toolchain, depth);
  if (other !== undefined)
    throw new BuildError(`${path} was built for ${other}, not for ${target.name}`, { hint: remedy });
  for (const binary of tryReadBinaries(path, 1)) checkGlibc(binary, basename(path), target);
}
