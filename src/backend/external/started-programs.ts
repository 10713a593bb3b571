// Which programs of this machine a test run started. A script or a Makefile can start anything, and delete it afterwards.

import { existsSync, realpathSync, renameSync, symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import type { Runner } from "../../runner/launch.ts";
import { assetPath } from "../../system/assets.ts";
import { isInside, readTextIfPresent, removeTree, temporaryName } from "../../system/files.ts";
import { isPlain } from "../../system/shell.ts";
import { statIfPresent } from "../../system/stamp.ts";
import { makeTemporaryFolder } from "../../system/temporary.ts";
import { PRELOADED_FLAGS } from "../../toolchain/auxiliary-flags.ts";
import { isLikeHost } from "../../toolchain/host-folders.ts";
import { onHostPath, succeedsOnHost } from "./host-tools.ts";
import type { ToolSession } from "./tool-session.ts";

const START_LOG = "CROSSWAY_START_LOG";
/** Folders of installed tools that people keep among their sources. */
const TOOL_FOLDER = /\/(?:\.[^/]+|node_modules|site-packages)\//;

/** The library that logs each start. None where the host has no compiler, and so cannot have built a program either. */
async function startLogger({ request, context }: ToolSession): Promise<string | undefined> {
  const compiler = onHostPath("cc", context);
  const library = join(request.folder, "log-start.so");
  if (compiler === undefined) return undefined;
  if (existsSync(library)) return library;
  const staged = temporaryName(library);
  const source = assetPath("toolchains", "helpers", "log-start.c");
  const argv = [compiler, ...PRELOADED_FLAGS, source, "-o", staged];
  if (!(await succeedsOnHost(argv, request.folder, context))) return undefined;
  renameSync(staged, library);
  return library;
}

/** Runs `work`, and returns with its result the host programs that the project built, or holds, and that it started. */
export async function withStartLog<T>(
  session: ToolSession,
  runner: Runner,
  work: () => Promise<T>,
): Promise<{ result: T; started: string[] }> {
  const { request, wrappers, context } = session;
  // An emulator of the user's would hand the library on to the target's loader, which complains of it.
  const applies = context.host.os === "linux" && !isLikeHost(wrappers.toolchain.target) && !runner.isUsersOwn;
  const library = applies ? await startLogger(session) : undefined;
  if (library === undefined) return { result: await work(), started: [] };
  // LD_PRELOAD cannot hold a path with a space or a colon.
  const scratch = makeTemporaryFolder("starts", { fits: isPlain });
  const [link, log, startedAt] = [join(scratch, "log-start.so"), join(scratch, "log"), Date.now()];
  symlinkSync(library, link);
  Object.assign(session.env, {
    LD_PRELOAD: [link, context.env.LD_PRELOAD].filter(Boolean).join(":"),
    [START_LOG]: log,
  });
  try {
    const result = await work();
    const isProjects = (path: string): boolean => {
      const root = [request.folder, request.source].find((folder) => isInside(realpathSync(folder), path));
      if (root !== undefined) return !TOOL_FOLDER.test(`/${relative(realpathSync(root), path)}`);
      // Elsewhere, only what the tests themselves made.
      return !isInside(context.cache, path) && (statIfPresent(path)?.ctimeMs ?? startedAt) >= startedAt;
    };
    const paths = new Set((readTextIfPresent(log) ?? "").split("\n").filter(Boolean));
    return { result, started: [...paths].filter(isProjects) };
  } finally {
    Object.assign(session.env, { LD_PRELOAD: context.env.LD_PRELOAD ?? null, [START_LOG]: null });
    removeTree(scratch);
  }
}
