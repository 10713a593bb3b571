// biome-ignore lint/plugin/witness: a warm tool is faster than a plain one, with the same output.
import { existsSync, mkdirSync, readFileSync, realpathSync, renameSync, rmSync } from "node:fs";
import { dirname, join, parse, relative, sep } from "node:path";
import { readPackage, stateFolder, storeFolder } from "../../store/receipt.ts";
import { assetPath } from "../../system/assets.ts";
import type { Context } from "../../system/context.ts";
import { asBuildError } from "../../system/errors.ts";
import { temporaryName } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import { runProcess } from "../../system/process.ts";

/** A program of the store's LLVM that can be a server. */
export interface ServerProgram {
  /** Its real path. */
  program: string;
  /** Where its helpers are kept. */
  folder: string;
}

const HELPERS = {
  "fork-server.c": { suffix: ".so", flags: ["-shared", "-fPIC"] },
  "client.c": { suffix: "", flags: ["-static", "-fno-stack-protector"] },
};

export function isWarmOn({ env }: Context): boolean {
  return env.CROSSWAY_WARM !== "0";
}

/** Only for programs that the store bound itself: it knows that those are dynamic, with glibc. */
export function serverProgramAt(path: string, { cache }: Context): ServerProgram | undefined {
  const [name, id = ""] = relative(storeFolder(cache), path).split(sep);
  const llvm = name === "llvm" ? readPackage(cache, name, id) : undefined;
  return llvm?.receipt.binding && existsSync(path)
    ? { program: realpathSync(path), folder: stateFolder(llvm) }
    : undefined;
}

/** A path that is known at once where the helper has been built. Undefined if it cannot be built. */
export type Helper = string | Promise<string | undefined>;

/** Compiles a source of `toolchains/warm` on first use. */
export function buildHelper(name: keyof typeof HELPERS, server: ServerProgram, signal: AbortSignal): Helper {
  const source = assetPath("toolchains", "warm", name);
  const { suffix, flags } = HELPERS[name];
  const helper = join(server.folder, `${parse(name).name}-${sha256(readFileSync(source)).slice(0, 12)}${suffix}`);
  return existsSync(helper) ? helper : compile([...flags, source], helper, server, signal);
}

async function compile(
  words: readonly string[],
  helper: string,
  { program, folder }: ServerProgram,
  signal: AbortSignal,
): Promise<string | undefined> {
  const temporary = temporaryName(helper);
  try {
    mkdirSync(folder, { recursive: true });
    const bare = ["--no-default-config", "-O1", "-ffreestanding", "-nostdlib", "-fuse-ld=lld"];
    const argv = [join(dirname(program), "clang"), ...bare, ...words, "-o", temporary];
    if ((await runProcess({ argv, cwd: folder, env: {}, signal })).code !== 0) return undefined;
    renameSync(temporary, helper);
    return helper;
  } catch (error) {
    if (!asBuildError(error)) throw error;
    return undefined;
  } finally {
    rmSync(temporary, { force: true });
  }
}
