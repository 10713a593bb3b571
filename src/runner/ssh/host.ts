// `node ssh.cjs SETTINGS PROGRAM ARGS...` runs a program on another machine, and behaves as that program would here.

import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeSync } from "node:fs";
import { constants } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { isatty } from "node:tty";
import { BuildError, errorMessage } from "../../system/errors.ts";
import { readTextIfPresent, writeAtomically } from "../../system/files.ts";
import { quote } from "../../system/shell.ts";
import { startProcess } from "../../system/spawn.ts";
import { TEST_MARK } from "../leftover-processes.ts";
import { copiedFolders, dataFiles, isCopied, sharedLibraries } from "./files.ts";
import { Mirror } from "./mirror.ts";
import { FAULT_FILE, OWN_VARIABLES_FILE, type RemoteSettings, TIME_LIMIT } from "./settings.ts";
import { RemoteShell, sshCommand } from "./shell.ts";
import { controlCommands, HEARTBEAT_SECONDS, PASSED_SIGNALS, type RemoteStart, startScript } from "./start-script.ts";
import { addedVariables } from "./variables.ts";

/** As ssh itself ends. */
const FAULT_STATUS = 255;

const [settingsFile = "", given = "", ...args] = process.argv.slice(2);
const settings: RemoteSettings = JSON.parse(readFileSync(settingsFile, "utf8"));
const { destination, stateFolder, remoteFolder } = settings;
// The shared connection must outlive the test that happens to open it.
const { [TEST_MARK]: _mark, ...env } = process.env;

const copyOf = (path: string): string => `"$top/files"${quote(path)}`;

/** A shell word in which the paths of the project and its build lead to their copies. */
function translated(text: string): string {
  const folders = copiedFolders(settings).map((folder) => folder.replace(/[^\w/]/g, "\\$&"));
  const [first = "", ...paths] = text.split(new RegExp(`(?<![\\w./-])(?=(?:${folders.join("|")})(?![\\w.-]))`));
  const startsWithPath = new RegExp(`^(?:${folders.join("|")})(?![\\w.-])`).test(first);
  return (startsWithPath ? copyOf(first) : quote(first)) + paths.map(copyOf).join("");
}

function describeStart(program: string, libraries: readonly string[]): RemoteStart {
  const cwd = process.cwd();
  const added = addedVariables(env, readTextIfPresent(join(stateFolder, OWN_VARIABLES_FILE)));
  const path = [...new Set(libraries.map((library) => dirname(library)))].map(copyOf).join(":");
  const searched = path ? ["LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"] : [];
  return {
    id: randomUUID(),
    cwd: copyOf(isCopied(cwd, settings) ? cwd : (settings.root ?? settings.buildFolder)),
    argv: [copyOf(program), ...args.map(translated)],
    variables: [
      ...added.map(([name, value]) => [name, translated(value)] as const),
      ...searched.map((name) => [name, `${path}"\${${name}:+:$${name}}"`] as const),
    ],
    seconds: env[TIME_LIMIT] === undefined ? undefined : Number(env[TIME_LIMIT]),
  };
}

function endBySignal(signal: string): void {
  // Node ignores SIGPIPE and takes SIGUSR1 for itself, so the status has to do for those.
  process.exitCode = 128 + (constants.signals[signal as NodeJS.Signals] ?? constants.signals.SIGKILL);
  process.removeAllListeners(signal);
  if (signal in constants.signals && signal !== "SIGUSR1") process.kill(process.pid, signal);
}

/** Runs the program on this process's own streams, and returns the outcome that its script wrote. */
async function run(shell: RemoteShell, start: RemoteStart): Promise<string> {
  const control = controlCommands(start.id);
  await shell.run(control.install(startScript(start, remoteFolder)), "write the start script");
  const options = [[0, 1, 2].every(isatty) ? "-tt" : "-T", "-e", "none", "-o", "LogLevel=QUIET"];
  const argv = sshCommand(settings, `exec sh ${remoteFolder}/runs/${start.id}`, options);
  // Detached, or a Ctrl-C would end ssh and not the program.
  const session = startProcess(argv, { env, stdio: "inherit", detached: true });
  const send = (command: string): Promise<number | undefined> =>
    shell.try(command).then(
      ({ status }) => status,
      () => undefined,
    );
  for (const name of PASSED_SIGNALS) {
    // One that comes before the program has started ends the start.
    process.on(`SIG${name}`, async () => (await send(control.signal(name))) === 0 || endBySignal(`SIG${name}`));
  }
  process.on("SIGWINCH", () => session.kill("SIGWINCH"));
  const heartbeat = setInterval(() => send(control.heartbeat), HEARTBEAT_SECONDS * 1000);
  await Promise.race([once(session, "exit"), shell.ended]);
  clearInterval(heartbeat);
  session.kill();
  const { status, output } = await shell.try(control.outcome);
  await shell.try(control.cleanUp);
  return status === 0 ? output.trim() : "lost";
}

const FAULTS: Record<string, string> = {
  unstarted: `${destination} cannot execute ${given}; it may have another processor, or lack the program's loader`,
  silence: `${destination} heard nothing from this machine for a while, and ended the program`,
  lost: `the session on ${destination} ended before the program did`,
};

async function main(): Promise<void> {
  const program = resolve(given);
  const libraries = sharedLibraries(program, settings, env.LD_LIBRARY_PATH?.split(delimiter).filter(Boolean) ?? []);
  const shell = new RemoteShell(settings, env, true);
  let outcome: string;
  try {
    const mirror = new Mirror(settings, shell, env);
    await mirror.send(dataFiles(settings, args, process.cwd()), [program, ...libraries]);
    outcome = await run(shell, describeStart(program, libraries));
    await mirror.fetch();
  } finally {
    await shell.close();
  }
  const [kind = "", detail = ""] = outcome.split(" ");
  if (kind === "status") process.exitCode = Number(detail);
  else if (kind === "signal") endBySignal(`SIG${detail.replace(/^SIG/, "")}`);
  else if (kind === "timeout") endBySignal("SIGKILL");
  else throw new BuildError(FAULTS[kind] ?? `${destination} gave no status for the program`);
}

main().catch((error: unknown) => {
  writeAtomically(join(stateFolder, FAULT_FILE), errorMessage(error));
  writeSync(2, `crossway: ${errorMessage(error)}\n`);
  process.exit(FAULT_STATUS);
});
