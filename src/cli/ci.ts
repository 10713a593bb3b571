import { relative, resolve } from "node:path";
import type { Command } from "commander";
import { formatTable } from "../report/style.ts";
import type { MatrixOptions } from "../ship/ci/matrix.ts";
import { formatMatrix, matrixData, SERVICES, type Service } from "../ship/ci/matrix-format.ts";
import { usageError } from "../system/errors.ts";
import { withConsole } from "./console.ts";
import { type CliFlags, collect, oneOf, withCommonOptions } from "./options.ts";

interface CiFlags extends Omit<CliFlags, "config"> {
  config?: string[];
  host?: string[];
  buildOnly?: boolean;
  format: Service;
  install?: string;
  vendor?: boolean;
  force?: boolean;
}

function withMatrixOptions(command: Command, example: string): Command {
  command
    .optionsGroup("Matrix options:")
    .option("-t, --target <names>", "a name, a comma list or a glob; may be repeated (default: all)", collect)
    .option("-c, --config <names>", "a name or a comma list; may be repeated (default: Debug)", collect)
    .option("--host <names>", "the machines to choose from, in order, such as linux-arm64 or `this`", collect)
    .option("--build-only", "run no tests");
  return withCommonOptions(command).addHelpText("after", `\nExample:\n  build ci ${example}`);
}

function matrixOptionsOf(flags: CiFlags, service: Service): MatrixOptions {
  const unsupported = flags.define ? "--define" : flags.file !== undefined && "--file";
  if (unsupported) {
    throw usageError(`${unsupported} has no effect on the CI jobs, which build the project as it is committed`, {
      hint: "Put what they need in build.yaml.",
    });
  }
  const { target: targets, config: configs, host: hosts, buildOnly } = flags;
  return { projectDir: resolve(flags.projectDir ?? "."), service, targets, configs, hosts, buildOnly };
}

function printMatrix(flags: CiFlags): Promise<void> {
  return withConsole({ ...flags, config: undefined }, async ({ context, result }) => {
    const { ciMatrix } = await import("../ship/ci/matrix.ts");
    const { entries } = ciMatrix(matrixOptionsOf(flags, flags.format), context);
    return result(matrixData(entries, flags.format), formatMatrix(entries, flags.format));
  });
}

function writeWorkflow(service: Service, flags: CiFlags): Promise<void> {
  return withConsole({ ...flags, config: undefined }, async ({ context, colors, result }) => {
    const { initCi } = await import("../ship/ci/init.ts");
    const { install: spec, vendor, force } = flags;
    const made = initCi({ ...matrixOptionsOf(flags, service), spec, vendor, force }, context);
    const rows = made.jobs.map(({ target, config, machine, test }) => [target, config, machine, test ? "yes" : "no"]);
    const table = formatTable([["Target", "Config", "Machine", "Tests"], ...rows], colors);
    const file = relative(".", made.file);
    return result({ ok: true, ...made }, `${table}${made.written ? `wrote ${file}` : `${file} is up to date`}\n`);
  });
}

export function addCi(program: Command): void {
  const parent = program
    .command("ci")
    .description("write a CI workflow, or list its jobs")
    .addHelpText("after", "\nExample:\n  build ci init");
  const init = parent
    .command("init")
    .description("write a workflow that tests every target, and releases on a tag")
    .argument("[service]", SERVICES.join(" or "), oneOf(SERVICES), "github")
    .option("--install <spec>", "a git address or tarball of Crossway (default: this copy's origin)")
    .option("--vendor", "put this copy of Crossway in the repository, as a tarball")
    .option("--force", "replace an existing file");
  withMatrixOptions(init, "init gitlab --config Debug,Release").action(writeWorkflow);
  const matrix = parent
    .command("matrix")
    .description("print one job for each target and config")
    .option("--format <service>", SERVICES.join(" or "), oneOf(SERVICES), "github");
  withMatrixOptions(matrix, "matrix --target 'linux-*' --config Debug,Release").action(printMatrix);
}
