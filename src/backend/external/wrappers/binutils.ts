import { basename, dirname, join } from "node:path";
import type { Context } from "../../../system/context.ts";
import type { Toolchain } from "../../../toolchain/model.ts";
import { onHostPath } from "../host-tools.ts";

const BESIDE_THE_ARCHIVER = ["ranlib", "nm", "strip", "objcopy", "objdump", "readelf", "strings", "size"];
const MINGW_EMULATIONS: Record<string, string> = { x86_64: "i386pep", arm64: "arm64pe", i386: "i386pe" };

/** `llvm-ar` has `llvm-nm` beside it, and `x-ar` has `x-nm`. */
function besideArchiver({ tools }: Toolchain, name: string, context: Context): string[] | undefined {
  const [program = "", subcommand] = tools.ar ?? [];
  const archiver = subcommand === undefined ? onHostPath(program, context) : undefined;
  if (!archiver) return undefined;
  const path = join(dirname(archiver), basename(archiver).replace(/(?:gcc-)?(?:ar|lib)(?=(?:-[\d.]+)?$)/, name));
  return path !== archiver && context.witness.exists(path) ? [path] : undefined;
}

/** The target's binary tools by their usual names. `cc` is the compiler's wrapper, which preprocesses resources. */
export function binaryTools(toolchain: Toolchain, cc: string, context: Context): Record<string, string[]> {
  const { tools, target, variables, dialect } = toolchain;
  const find = (name: string): string[] | undefined => tools[name] ?? besideArchiver(toolchain, name, context);
  const found: Record<string, string[] | undefined> = Object.fromEntries(
    ["ar", ...BESIDE_THE_ARCHIVER].map((name) => [name, find(name)]),
  );
  if (dialect === "cl") found.rc = besideArchiver(toolchain, "rc", context);
  else if (target.format === "pe") {
    const [windres, dlltool] = [find("windres"), find("dlltool")];
    const preprocessor = ["-E", "-xc", "-DRC_INVOKED"].map((flag) => `--preprocessor-arg=${flag}`);
    const isLlvm = windres?.[0]?.endsWith("llvm-windres");
    found.windres = isLlvm
      ? windres && [...windres, `--target=${target.triple}`, `--preprocessor=${cc}`, ...preprocessor]
      : windres;
    found.dlltool = dlltool && [...dlltool, "-m", target.arch === "x86_64" ? "i386:x86-64" : target.arch];
  }
  const llvm = toolchain.compiler === "clang" && dialect === "gnu" ? variables["llvm.bin"] : undefined;
  if (llvm && target.format === "wasm") found.ld = [join(llvm, "wasm-ld")];
  else if (llvm) {
    const emulation = target.format === "pe" ? MINGW_EMULATIONS[target.arch] : undefined;
    found.ld = [join(llvm, "ld.lld"), ...(emulation ? ["-m", emulation] : [])];
  }
  return Object.fromEntries(Object.entries(found).flatMap(([name, argv]) => (argv ? [[name, argv]] : [])));
}
