import { resolve } from "node:path";
import type { Command } from "commander";
import { exportPackages, importPackages } from "../commands/package/transfer.ts";
import type { Package } from "../store/receipt.ts";
import { formatBytes, plural } from "../system/units.ts";
import { setAction } from "./console.ts";
import { buildOptionsOf, type CliFlags, withCommonOptions, withTargetOptions } from "./options.ts";

type ExportFlags = CliFlags & { buildOnly?: boolean; withTools?: boolean; ifChanged?: boolean };

function factsOf({ name, id, receipt }: Package): object {
  return { name, id, bytes: receipt.bytes };
}

export function addExport(parent: Command): void {
  const command = parent
    .command("export <file>")
    .description("write the packages that the project needs as one file")
    .option("--build-only", "leave out the runners")
    .option("--with-tools", "add build tools such as CMake, even if this machine has them")
    .option("--if-changed", "do not rewrite a file that has the same packages")
    .addHelpText("after", "\nExample:\n  build package export packages.tar.gz --target all");
  withCommonOptions(withTargetOptions(command));
  setAction(command, async ({ context, result }, flags: ExportFlags, [given = ""]) => {
    const file = resolve(given);
    const { buildOnly, withTools, ifChanged } = flags;
    const options = { ...buildOptionsOf(flags), buildOnly, withTools, ifChanged };
    const { packages, bytes, written } = await exportPackages(file, options, context);
    const lines = packages.map(({ name, receipt }) => `${name}: ${formatBytes(receipt.bytes)}\n`);
    const total = `${plural(packages.length, "package")}, ${formatBytes(bytes)}`;
    return result(
      { ok: true, file, bytes, written, packages: packages.map(factsOf) },
      `${lines.join("")}${written ? "wrote" : "kept"} ${given}: ${total}\n`,
    );
  });
}

export function addImport(parent: Command): void {
  const command = parent
    .command("import <file>")
    .description("add the packages of an exported file to the store")
    .addHelpText("after", "\nExample:\n  build package import packages.tar.gz");
  setAction(withCommonOptions(command), async ({ context, result }, _flags, [file = ""]) => {
    const imported = await importPackages(resolve(file), context);
    const lines = imported.map(({ found, isNew }) => `${found.name}: ${isNew ? "added" : "was there already"}\n`);
    return result(
      { ok: true, packages: imported.map(({ found, isNew }) => ({ ...factsOf(found), added: isNew })) },
      lines.join("") || "the file holds no package\n",
    );
  });
}
