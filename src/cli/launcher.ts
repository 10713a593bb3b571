#!/usr/bin/env node
// The `build` command. It answers by itself when nothing changed, and loads the rest of Crossway otherwise.
import { findReplay, print, splitAtDashes } from "./replay.ts";

async function launch(): Promise<void> {
  const replay = findReplay();
  if (!replay) return (await import("./load-main.ts")).loadMain();
  print(2, replay.stderr);
  print(1, replay.stdout);
  if (!replay.start) return;
  const { startProgram } = await import("./start.ts");
  process.exitCode = await startProgram(replay.start, splitAtDashes(process.argv.slice(2)).passed ?? []);
}

void launch();
