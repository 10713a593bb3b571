import type { Command } from "commander";
import { watchWheels } from "../commands/wheels.ts";
import { unset } from "../runner/launch.ts";
import { usageError } from "../system/errors.ts";
import { findProgram } from "../system/host.ts";
import { withConsole } from "./console.ts";
import { buildOptionsOf, type CliFlags, withCommonOptions, withTargetOptions } from "./options.ts";
import { print } from "./replay.ts";
import { startProgram } from "./start-program.ts";

/** The exit status that a shell gives for a command that is not found. */
const NOT_FOUND = 127;

export function addExec(program: Command, passed: readonly string[]): void {
  withCommonOptions(withTargetOptions(program.command("exec")))
    .description("run a command in a target's compiler environment")
    .usage("[options] -- command [args...]")
    .allowExcessArguments()
    .addHelpText("after", "\nExample:\n  build exec --target linux-musl-arm64 -- make -C tools")
    .action((flags: CliFlags, { args: beforeDashes }: Command) => {
      const [name, ...args] = passed;
      if (name === undefined || beforeDashes.length > 0) {
        throw usageError("exec takes its command after --", {
          hint: "As in `build exec -t linux-musl-arm64 -- make`.",
        });
      }
      return withConsole(flags, async (console) => {
        const { withEnvironment } = await import("../commands/environment.ts");
        if (flags.projectDir !== undefined) flags.projectDir = buildOptionsOf(flags).projectDir;
        return withEnvironment(
          { ...buildOptionsOf(flags), command: name },
          console.context,
          async (environment, enclose) => {
            if (flags.projectDir !== undefined) process.chdir(flags.projectDir);
            const path = findProgram(name, environment.env);
            const argv = path && [...(await enclose([path]))];
            await console.releaseTerminal();
            const env = {
              ...unset(...environment.unset),
              ...environment.env,
              ...(flags.projectDir && { PWD: flags.projectDir }),
            };
            if (argv) {
              const checkWheels = watchWheels(args, environment.env._PYTHON_HOST_PLATFORM);
              const status = await startProgram({ name, launch: { argv, env } }, args);
              if (status === 0) checkWheels();
              return status;
            }
            print(2, `build: ${name}: command not found\n`);
            return NOT_FOUND;
          },
        );
      });
    });
}
