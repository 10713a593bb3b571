import { BuildError, usageError } from "../system/errors.ts";
import type { Target, ToolchainRoute } from "../target/model.ts";
import type { Command, CompileJob, Toolchain } from "./model.ts";

/**
 * These make a compiled interface the same in every checkout and at any time. It also holds its sources, so an importer
 * depends on no file that it does not list.
 */
const SELF_CONTAINED = ["-fno-pch-timestamp", "-fmodule-file-home-is-cwd", "-fmodules-embed-all-files"];

/** In clang's spelling. */
export function moduleFlags({ modules }: Pick<CompileJob, "modules">): string[] {
  const { output, imports = [] } = modules ?? {};
  return [
    ...(output ? [...SELF_CONTAINED.flatMap((flag) => ["-Xclang", flag]), `-fmodule-output=${output}`] : []),
    ...imports.map(([name, file]) => `-fmodule-file=${name}=${file}`),
  ];
}

/** The files of a compile that writes `object`. */
export function compiledFiles({ source, modules }: CompileJob, object: string): Pick<Command, "inputs" | "outputs"> {
  const { output, imports = [] } = modules ?? {};
  return { inputs: [source, ...imports.map(([, file]) => file)], outputs: output ? [object, output] : [object] };
}

/** Turns a compile into the scan that writes, in place of the object, which modules the source provides and requires. */
export function scanning({ tools }: Toolchain, compile: Command): Command {
  return {
    ...compile,
    argv: [...(tools.scan ?? []), "-format=p1689", "-o", compile.outputs[0], "--", ...compile.argv],
  };
}

/** P1689, the format that the scanners of all compilers write. */
interface ScanReport {
  rules?: Partial<Record<"provides" | "requires", { "logical-name": string }[]>>[];
}

export function parseScan(text: string, source: string): { provides: string[]; requires: string[] } {
  try {
    const [rule = {}] = (JSON.parse(text) as ScanReport).rules ?? [];
    const names = (key: keyof typeof rule): string[] => (rule[key] ?? []).map((one) => one["logical-name"]);
    return { provides: names("provides"), requires: names("requires") };
  } catch (error) {
    throw new BuildError(`the scanner's report on ${source} cannot be read`, {
      hint: "Modules need clang-scan-deps 19 or later.",
      cause: error,
    });
  }
}

/** For a failure that comes of a module where none was expected. */
export function modulesHint(output: string): string | undefined {
  if (/header unit|header file .* cannot be imported/.test(output))
    return "Header units are not supported. Use #include, or `import std;`.";
  if (!/unknown type name '(?:import|module)'|module '\S+' not found|only available with \S*-fmodules/.test(output))
    return undefined;
  return 'Modules need a "cxxStandard" of 20 or later, and an import or module declaration in a source of the product, not only in its headers.';
}

export function noModules(source: string, target: Target, { name }: Pick<ToolchainRoute, "name">): BuildError {
  const byPath = "the path of a clang that has clang-scan-deps beside it";
  return usageError(`${source} uses C++ modules, which the toolchain ${name} cannot build`, {
    hint: target.driver?.isHostOwn
      ? `Give --toolchain or CC ${byPath}. On Linux, with neither set, the store's clang is used.`
      : `Choose ${target.otherToolchains.find((one) => /^clang(?!-\d)/.test(one)) ?? byPath} with --toolchain.`,
  });
}
