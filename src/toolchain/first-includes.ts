import { basename } from "node:path";
import { compilerWords } from "./gnu.ts";
import type { Command, CompileJob, Toolchain } from "./model.ts";
import { asOperand } from "./words.ts";

/** What a compile needs in order to start as if its source began with some `#include` lines. */
export interface FirstIncludes {
  flags: string[];
  inputs: string[];
}

/** The `cl` dialect translates `-include`, but does not look in the working folder by itself. */
export function includingFirst({ dialect }: Toolchain, files: readonly string[]): FirstIncludes {
  const flags = files.flatMap((file) => ["-include", asOperand(file)]);
  return { flags: dialect === "cl" ? ["-I.", ...flags] : flags, inputs: [...files] };
}

/** Precompiles the header that is the job's source into `folder`. Nothing, for a dialect that we cannot do that in. */
export function precompiled(
  toolchain: Toolchain,
  job: Omit<CompileJob, "object">,
  folder: string,
): (FirstIncludes & { command: Command }) | undefined {
  if (toolchain.dialect !== "gnu") return undefined;
  const isClang = toolchain.compiler === "clang";
  const stem = `${folder}/${basename(job.source)}`;
  const output = `${stem}.${isClang ? "pch" : "gch"}`;
  const depfile = `${output}.d`;
  // Clang would refuse the file once a header is touched, though nothing in it changed.
  const timeless = isClang ? ["-Xclang", "-fno-pch-timestamp"] : [];
  const files = ["-MD", "-MF", depfile, "-x", `${job.language}-header`, "-c", asOperand(job.source), "-o", output];
  return {
    command: {
      argv: [...compilerWords(toolchain, job), ...timeless, ...files],
      inputs: [job.source],
      outputs: [output],
      depfile,
    },
    flags: isClang ? ["-include-pch", output] : ["-Winvalid-pch", "-include", stem],
    inputs: [output],
  };
}
