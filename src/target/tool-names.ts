import { fill } from "../system/template.ts";
import type { Profile } from "./model.ts";
import type { Platform } from "./platform.ts";

const BIG_ENDIAN_CPU = /^(?:s390x?|powerpc(?:64)?|ppc(?:64)?|mips(?:64)?|sparc.*|.*(?:eb|_be))$/;

export type ToolNames = Platform["names"] &
  Required<Pick<Platform, "endian" | "pointerSize">> & {
    /** The first word of the triple. */
    cpu: string;
    /** The triple to give to `--host`. */
    autoconf: string;
  };

/** The target as other tools name it. This is not part of the profile, since `--triple` changes some of the names. */
export function toolNamesOf({
  os,
  abi,
  arch,
  triple,
  platform,
}: Pick<Profile, "os" | "abi" | "arch" | "triple" | "platform">): ToolNames {
  const [cpu = arch, ...rest] = triple.split("-");
  const parts = { os, abi, arch, "triple.cpu": cpu, "triple.rest": rest.join("-"), "triple.last": rest.at(-1) ?? cpu };
  const filled = fill(platform.names, parts);
  const names = fill(filled, filled as Record<string, string>);
  return {
    ...names,
    cpu,
    cmakeCpu: names.cmakeCpu.replace("powerpc", "ppc"),
    // Most config.sub files are older than the name wasip1.
    autoconf: names.autoconfHost ?? triple.replace(/wasip1$/, "wasi"),
    endian: platform.endian ?? (BIG_ENDIAN_CPU.test(cpu) ? "big" : "little"),
    pointerSize: platform.pointerSize ?? (arch.includes("64") ? 8 : 4),
  };
}
