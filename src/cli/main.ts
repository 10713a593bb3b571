import { reportFailure } from "./failure.ts";
import { runCommandLine } from "./program.ts";

const argv = process.argv.slice(2);
// Ignore a closed pipe, as when the output goes to `head`.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
process.on("uncaughtException", (error) => process.exit(reportFailure(error, argv)));
runCommandLine(argv).catch((error: unknown) => {
  process.exitCode = reportFailure(error, argv);
});
