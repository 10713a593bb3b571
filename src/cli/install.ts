import { resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { expandTilde } from "../system/home.ts";
import { setAction } from "./console.ts";
import { buildOptionsOf, type CliFlags, RELEASE_CONFIG_HELP, withBuildOptions, withCommonOptions } from "./options.ts";

interface InstallFlags extends CliFlags {
  prefix?: string;
  force?: boolean;
}

function asPrefix(value: string): string {
  if (value === "") throw new InvalidArgumentError("It must name a folder.");
  return resolve(expandTilde(value));
}

function listed(verb: string, paths: readonly string[]): string {
  return paths.map((path) => `${verb} ${path}\n`).join("");
}

export function addInstall(program: Command): void {
  const command = program
    .command("install")
    .description("build Release, and install programs, libraries and headers")
    .option("--prefix <dir>", "the install prefix, below DESTDIR if set (default: /usr/local)", asPrefix)
    .option("--force", "replace files that were edited, or that Crossway did not install")
    .addHelpText(
      "after",
      "\nExample:\n  build install --prefix ~/.local\n  DESTDIR=stage build install --prefix /usr -t linux-glibc-arm64",
    );
  setAction(withBuildOptions(command, RELEASE_CONFIG_HELP), async ({ context, result }, flags: InstallFlags) => {
    const { installProject } = await import("../ship/install/install.ts");
    const { prefix, force } = flags;
    const outcome = await installProject({ ...buildOptionsOf(flags), prefix, force }, context);
    return result(outcome, listed("installed", outcome.files) + listed("removed", outcome.removed));
  });
}

export function addUninstall(program: Command): void {
  const command = program
    .command("uninstall")
    .description("remove the files that `build install` put in place")
    .option("--prefix <dir>", "the install prefix (default: the one that install used)", asPrefix)
    .option("--force", "remove them even if they have changed since")
    .addHelpText("after", "\nExample:\n  build uninstall --prefix ~/.local");
  setAction(withCommonOptions(command), async ({ context, result }, flags: InstallFlags) => {
    const { uninstall } = await import("../ship/install/install.ts");
    const { prefix, force } = flags;
    const outcome = uninstall({ ...buildOptionsOf(flags), prefix, force }, context);
    return result(outcome, listed("removed", outcome.removed));
  });
}
