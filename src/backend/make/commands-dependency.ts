// Builds a dependency by its `commands`. They run in a copy of its source, with the tools that a Makefile gets.

import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { split } from "shlex";
import { usageError } from "../../system/errors.ts";
import { removeTree } from "../../system/files.ts";
import { fill } from "../../system/template.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import type { DependencyFolders, DependencyJob, DependencyMethod } from "../dependencies/model.ts";
import { requestFor, toolchainToBuild, usageOfInstalled } from "../external/dependency.ts";
import { SourceCopy } from "../external/source/copy.ts";
import { ToolSession } from "../external/tool-session.ts";
import { Wrappers } from "../external/wrappers/wrappers.ts";
import { dropLeftovers } from "./leftovers.ts";
import { useMake } from "./program.ts";

function wordsOf(command: string | string[]): string[] {
  try {
    return typeof command === "string" ? split(command) : command;
  } catch (error) {
    throw usageError(`the command "${command}" cannot be split into words`, {
      hint: "Close its quotes.",
      cause: error,
    });
  }
}

async function runCommands(job: DependencyJob, toolchain: Toolchain, folders: DependencyFolders): Promise<void> {
  const { description, node } = job;
  const { prefix, work } = folders;
  const request = requestFor("make", job, toolchain, folders);
  removeTree(work);
  const folder = join(work, "toolchain");
  const wrappers = await Wrappers.plan({ ...request, folder, root: node.folder, hasBareNames: true });
  const session = new ToolSession(request, wrappers);
  wrappers.write();
  session.path.push(join(wrappers.folder, "compilers"), join(wrappers.folder, "binutils"));
  const configures = /\b(?:configure|cmake)\b/.test(JSON.stringify(description.commands));
  const copy = new SourceCopy(node.folder, session.tree, { backdatesBinaries: true, keepsConfigured: !configures });
  copy.synchronise();
  for (const name of ["include", "lib", "bin"]) mkdirSync(join(prefix, name), { recursive: true });
  const { cc = "", "c++": cxx = "", ar = "" } = wrappers.tools;
  const { triple, name: target } = toolchain.target;
  for (const [index, command] of (description.commands ?? []).entries()) {
    const words = fill(wordsOf(command), { prefix, cc, cxx, ar, jobs: session.jobs, triple, target });
    // env finds the program on the PATH that the command gets.
    const argv = ["/usr/bin/env", ...words];
    const step = { name: `${node.name}-${index + 1}`, argv, env: { PREFIX: prefix }, startsPrograms: true };
    if (words[0] === "make") {
      await useMake(session);
      await dropLeftovers(session, copy, step);
    }
    await session.runOrThrow({ ...step, isParallel: true }, `the command "${[command].flat().join(" ")}" failed`);
  }
}

export async function commandsDependency(job: DependencyJob): Promise<DependencyMethod> {
  const toolchain = await toolchainToBuild(job);
  return {
    toolchain,
    isIncremental: false,
    async build(folders) {
      await runCommands(job, toolchain, folders);
      return usageOfInstalled(folders.prefix, job, toolchain);
    },
  };
}
