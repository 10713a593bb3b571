import { chmodSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect } from "vitest";
import { firstMissingLine, stepsOf } from "../e2e/docs/page.ts";
import { buildCommand, project, start } from "./cli.ts";
import { scratch, writeFiles } from "./scratch.ts";

/** A PATH on which `build` is this checkout's. */
function pathWithBuild() {
  const folder = scratch({ build: `#!/bin/sh\nexec ${buildCommand.map((word) => `'${word}'`).join(" ")} "$@"\n` });
  chmodSync(join(folder, "build"), 0o755);
  return `${folder}:${process.env.PATH}`;
}

/** Writes a page's files and types its commands, and expects what the page shows. */
export async function followPage(page) {
  const steps = stepsOf(page);
  expect(steps.filter(({ shown }) => shown?.length > 0)).not.toEqual([]);
  const { root, env } = project({}, { name: "work", env: { PATH: pathWithBuild() } });
  let cwd = root;
  for (const { file, content, command, shown, status } of steps) {
    if (file) writeFiles(cwd, { [file]: content });
    else if (command.startsWith("cd ")) cwd = resolve(cwd, command.slice("cd ".length));
    else {
      // Both streams go to one pipe, so that their lines are in the order in which a terminal shows them.
      const result = await start(["sh", "-c", `exec 2>&1\n${command}\nexit $?`], { cwd, env }).done;
      const transcript = `$ ${command}\n${result.stdout}`;
      expect(result.status, transcript).toBe(status);
      expect(firstMissingLine(shown, result.stdout), transcript).toBeUndefined();
    }
  }
}
