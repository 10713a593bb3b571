import { homedir } from "node:os";
import { resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { withConsole } from "./console.ts";
import { buildOptionsOf, type CliFlags, RELEASE_CONFIG_HELP, withBuildOptions } from "./options.ts";

export interface InstallFlags extends CliFlags {
  prefix?: string;
  force?: boolean;
}

/** Expands a leading tilde, because the shell does not do so in `--prefix=~/.local`. */
export function asPrefix(value: string): string {
  if (value === "") throw new InvalidArgumentError("It must name a folder.");
  return resolve(value.replace(/^~(?=\/|$)/, homedir));
}

export function listed(verb: string, paths: readonly string[]): string {
  return paths.map((path) => `${verb} ${path}\n`).join("");
}

export function addInstall(program: Command): void {
  const command = program
    .command("install")
    .description("build Release, and install programs, libraries and headers")
    .option("--prefix <dir>", "the install prefix, below DESTDIR if set (default: /usr/local)", asPrefix)
    .option("--force", "replace files that were edited, or that Crossway did not install");
  withBuildOptions(command, RELEASE_CONFIG_HELP)
    .addHelpText(
      "after",
      "\nExample:\n  build install --prefix ~/.local\n  DESTDIR=stage build install --prefix /usr -t linux-glibc-arm64",
    )
    .action((flags: InstallFlags) =>
      withConsole(flags, async (console) => {
        const { installProject } = await import("../ship/install/install.ts");
        const { prefix, force } = flags;
        const result = await installProject({ ...buildOptionsOf(flags), prefix, force }, console.context);
        await console.result(result, listed("installed", result.files) + listed("removed", result.removed));
        return result.ok ? 0 : 1;
      }),
    );
}
