import { relative } from "node:path";
import type { Command } from "commander";
import { type Colors, formatTable } from "../report/style.ts";
import { type DistResult, dist } from "../ship/release/dist.ts";
import { formatBytes } from "../system/units.ts";
import { setAction } from "./console.ts";
import { buildOptionsOf, type CliFlags, RELEASE_CONFIG_HELP, withBuildOptions } from "./options.ts";

interface DistFlags extends CliFlags {
  symbols?: boolean;
  sbom?: boolean;
  verify?: boolean;
}

function formatArchives({ targets }: DistResult, colors: Colors): string {
  const rows = targets.map(({ name, archive }) =>
    archive
      ? [
          name,
          colors.green(archive.verified ? "reproduced" : "packed"),
          formatBytes(archive.bytes),
          relative(".", archive.path),
        ]
      : [name, colors.red("failed"), "", ""],
  );
  return formatTable([["Target", "Result", "Size", "Archive"], ...rows], colors);
}

export function addDist(program: Command): void {
  const command = program
    .command("dist")
    .description("build Release, and write an archive for each target to _build/dist")
    .option("--symbols", "add debug information, in files of its own")
    .option("--sbom", "add a CycloneDX bill of materials")
    .option("--verify", "build twice, and fail unless the archives are the same")
    .addHelpText("after", "\nExample:\n  build dist --target all --verify");
  withBuildOptions(command, RELEASE_CONFIG_HELP);
  setAction(command, async ({ context, colors, result }, flags: DistFlags) => {
    const { symbols, sbom, verify } = flags;
    const outcome = await dist({ ...buildOptionsOf(flags), symbols, sbom, verify }, context);
    return result(outcome, formatArchives(outcome, colors));
  });
}
