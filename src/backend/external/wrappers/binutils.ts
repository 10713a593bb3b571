import { basename, dirname, join } from "node:path";
import { objectFormatOf } from "../../../binary/formats.ts";
import type { Context } from "../../../system/context.ts";
import { toolNamesOf } from "../../../target/tool-names.ts";
import type { Toolchain } from "../../../toolchain/model.ts";
import { llvmWindresFlags } from "../../../toolchain/wrapper-flags.ts";
import { onHostPath } from "../host-tools.ts";

const BESIDE_THE_ARCHIVER = ["ranlib", "nm", "strip", "objcopy", "objdump", "readelf", "strings", "size"];
const MACHO_TOOLS = ["install_name_tool", "otool", "lipo"];

/** `llvm-ar` has `llvm-nm` beside it, and `x-ar` has `x-nm`. */
export function besideArchiver({ tools }: Toolchain, name: string, context: Context): string[] | undefined {
  const [program = "", subcommand] = tools.ar ?? [];
  const archiver = subcommand === undefined ? onHostPath(program, context) : undefined;
  if (!archiver) return undefined;
  const path = join(
    dirname(archiver),
    basename(archiver).replace(/(?:gcc-)?(?:ar|lib)(?=(?:-[\d.]+)?(?:\.exe)?$)/, name),
  );
  return path !== archiver && context.witness.exists(path) ? [path] : undefined;
}

function findBinutil(toolchain: Toolchain, name: string, context: Context): string[] | undefined {
  return toolchain.tools[name] ?? besideArchiver(toolchain, name, context);
}

/** `cc` is the compiler's wrapper, which preprocesses resources. */
export function gnuBinutils(toolchain: Toolchain, cc: string, context: Context): Record<string, string[] | undefined> {
  const { target, variables, compiler } = toolchain;
  const { hasImportLibraries, lldName } = objectFormatOf(target);
  const { dlltoolCpu, lldEmulation } = toolNamesOf(target);
  const windres = target.platform.extraSourceKinds?.includes("rc")
    ? findBinutil(toolchain, "windres", context)
    : undefined;
  const dlltool = hasImportLibraries ? findBinutil(toolchain, "dlltool", context) : undefined;
  const llvm = compiler === "clang" ? variables["llvm.bin"] : undefined;
  return {
    windres:
      windres && /llvm-windres(?:\.exe)?$/.test(windres[0] ?? "")
        ? [...windres, ...llvmWindresFlags(toolchain, cc)]
        : windres,
    dlltool: dlltool && [...dlltool, "-m", dlltoolCpu],
    ...Object.fromEntries(MACHO_TOOLS.map((name) => [name, toolchain.tools[name]])),
    ld: toolchain.tools.ld ?? (llvm ? [join(llvm, lldName), ...(lldEmulation ? ["-m", lldEmulation] : [])] : undefined),
  };
}

/** The target's binary tools by their usual names: those that every dialect has, then those of `extra` that exist. */
export function binaryTools(
  toolchain: Toolchain,
  extra: Record<string, string[] | undefined>,
  context: Context,
): Record<string, string[]> {
  const usual = ["ar", ...BESIDE_THE_ARCHIVER].map((name) => [name, findBinutil(toolchain, name, context)]);
  return Object.fromEntries([...usual, ...Object.entries(extra)].filter(([, argv]) => argv));
}
