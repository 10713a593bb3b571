// A package ships the config.sub and config.guess of its day, which refuse the systems and processors that came later.

import { machine, type } from "node:os";
import { basename, dirname, join } from "node:path";
import { ambientEnv } from "../../system/context.ts";
import { writeAtomically } from "../../system/files.ts";
import { quote } from "../../system/shell.ts";
import { tryTool } from "../../system/tool.ts";
import { toolNamesOf } from "../../target/tool-names.ts";
import { readLatin1 } from "../external/source/file-kinds.ts";
import { listSource } from "../external/source/state.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { hostPathOf } from "../external/wrappers/host-path.ts";

/** Autoconf splits a name into processor, vendor and system, so a triple without a vendor gets one. */
function withVendor(triple: string, os: string): string {
  const [cpu, ...rest] = triple.split("-");
  return rest.length === 1 || rest[0] === os ? [cpu, "unknown", ...rest].join("-") : triple;
}

/** Adds the missing answers to those scripts in the copy. A newer script would be a download, and these few are known. */
export async function mendConfigScripts(session: ToolSession): Promise<void> {
  const { tree, wrappers, context } = session;
  const { target } = wrappers.toolchain;
  const env = { ...ambientEnv(context.env), PATH: hostPathOf(context.env) };
  const ask = async (path: string, ...args: string[]): Promise<string | undefined> => {
    const argv = ["/bin/sh", join(tree, path), ...args];
    const { ok, stdout } = await tryTool(argv, { env, signal: context.signal, timeoutMs: 60_000 });
    return (ok && stdout.trim()) || undefined;
  };
  const mended = new Map<string, string[]>();
  const mend = (path: string, name: string, line: string): void => {
    const text = readLatin1(join(tree, path)).replace(
      /^(?:#!.*\n)?/,
      (first) => `${first}${line} # Added by Crossway.\n`,
    );
    writeAtomically(join(tree, path), Buffer.from(text, "latin1"), 0o755);
    mended.set(path, [...(mended.get(path) ?? []), name]);
  };
  const isThere = (path: string): boolean => readLatin1(join(tree, path), 1) !== "";
  const triple = toolNamesOf(target).autoconf;
  for (const path of listSource(tree, "").filter((one) => basename(one) === "config.sub" && isThere(one))) {
    const guess = join(dirname(path), "config.guess");
    let build = isThere(guess) ? await ask(guess) : undefined;
    if (isThere(guess) && !build) {
      build = `${machine()}-unknown-${type().toLowerCase().replace("linux", "linux-gnu")}`;
      mend(guess, build, `echo ${quote(build)}; exit`);
    }
    for (const name of new Set([wrappers.isCross && triple, build].filter((one) => typeof one === "string"))) {
      if (await ask(path, name)) continue;
      const whole = quote(withVendor(name, target.os));
      mend(path, name, `case $1 in ${quote(name)} | ${whole}) echo ${whole}; exit ;; esac`);
    }
  }
  if (mended.size === 0) return;
  const [paths, names] = [[...mended.keys()], [...new Set([...mended.values()].flat())]];
  const verb = paths.length > 1 ? "are" : "is";
  session.note(`${paths.join(", ")} ${verb} too old to know ${names.join(" or ")}, which is added in the build's copy`);
}
