import { relative, resolve } from "node:path";
import type { Command } from "commander";
import type { Generator } from "../commands/configure/configure.ts";
import { usageError } from "../system/errors.ts";
import { setAction } from "./console.ts";
import { buildOptionsOf, type CliFlags, oneOf, withCommonOptions, withTargetOptions } from "./options.ts";

const GENERATORS: Generator[] = ["ninja", "make", "cmake", "vscode", "vs2022", "vs2019", "xcode"];

const EXAMPLES = `
Example:
  build configure -g ninja -t wasm && ninja -C _build/wasm32-wasi/debug
  build configure -g cmake --out cmake
  build configure -g vscode -t host,linux-glibc-arm64`;

export function addConfigure(program: Command): void {
  const command = program
    .command("configure")
    .description("write files for another build tool or an IDE")
    .option("-g, --generator <name>", GENERATORS.join(", "), oneOf(GENERATORS))
    .option("--out <dir>", "where CMake, Visual Studio or Xcode files go (default: _build/<generator>)")
    .addHelpText("after", EXAMPLES);
  withCommonOptions(withTargetOptions(command));
  setAction(command, async ({ context, result }, flags: CliFlags & { generator?: Generator; out?: string }) => {
    const { generator } = flags;
    if (!generator) throw usageError("no generator was given", { hint: `Give -g one of: ${GENERATORS.join(", ")}.` });
    const { configure } = await import("../commands/configure/configure.ts");
    const out = flags.out === undefined ? undefined : resolve(flags.out);
    const outcome = await configure({ ...buildOptionsOf(flags), generator, out }, context);
    return result(outcome, outcome.files.map((file) => `wrote ${relative(".", file)}\n`).join(""));
  });
}
