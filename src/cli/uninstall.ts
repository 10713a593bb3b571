import type { Command } from "commander";
import { withConsole } from "./console.ts";
import { asPrefix, type InstallFlags, listed } from "./install.ts";
import { buildOptionsOf, withCommonOptions } from "./options.ts";

export function addUninstall(program: Command): void {
  const command = program
    .command("uninstall")
    .description("remove the files that `build install` put in place")
    .option("--prefix <dir>", "the install prefix (default: the one that install used)", asPrefix)
    .option("--force", "remove them even if they have changed since");
  withCommonOptions(command)
    .addHelpText("after", "\nExample:\n  build uninstall --prefix ~/.local")
    .action((flags: InstallFlags) =>
      withConsole(flags, async (console) => {
        const { uninstall } = await import("../ship/install/install.ts");
        const { prefix, force } = flags;
        const result = uninstall({ ...buildOptionsOf(flags), prefix, force }, console.context);
        await console.result(result, listed("removed", result.removed));
        return 0;
      }),
    );
}
