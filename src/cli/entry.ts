#!/usr/bin/env node
// The entry point of the `build` command. If nothing has changed, it replays the last result; otherwise it loads the
// rest of Crossway.
import { findReplay, isCurrent, print, type Replay, splitAtDashes } from "./replay.ts";
import { asRunCommand } from "./shebang.ts";

async function runFullCommand({ warmTools }: Partial<Replay> = {}): Promise<void> {
  if (warmTools?.length && process.env.CROSSWAY_WARM !== "0") {
    (await import("../toolchain/warm/head-start.ts")).giveHeadStart(warmTools);
  }
  (await import("./load-main.ts")).loadMain();
}

async function launch(): Promise<void> {
  asRunCommand(process);
  const replay = findReplay();
  if (!replay || !(await isCurrent(replay))) return runFullCommand(replay);
  print(2, replay.stderr);
  print(1, replay.stdout);
  if (!replay.start) return;
  const { startProgram } = await import("./start-program.ts");
  process.exitCode = await startProgram(replay.start, splitAtDashes(process.argv.slice(2)).passed ?? []);
}

void launch();
