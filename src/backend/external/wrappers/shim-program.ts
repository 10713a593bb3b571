import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { runnersFolder } from "../../../runner/launch.ts";
import type { Store } from "../../../store/store.ts";
import { assetPath } from "../../../system/assets.ts";
import { ambientEnv } from "../../../system/context.ts";
import { BuildError } from "../../../system/errors.ts";
import { makeFolderOnce, removeTree, temporaryName, writeAtomically } from "../../../system/files.ts";
import { sha256 } from "../../../system/hash.ts";
import { runProcess, transcriptOf } from "../../../system/process.ts";
import type { Target } from "../../../target/model.ts";
import { resolveTargets } from "../../../target/resolve.ts";
import { gather, type Toolchain } from "../../../toolchain/model.ts";
import { chooseRoute, prepareToolchain } from "../../../toolchain/prepare.ts";
import { toolOf } from "../../../toolchain/words.ts";

/** The toolchain of `host` that needs no further download, if there is one, and otherwise its default. */
async function hostToolchain(given: Toolchain, store: Store): Promise<Toolchain> {
  const { context } = store;
  const hostWith = (toolchain?: string): Target =>
    resolveTargets(undefined, { targets: ["host"], toolchain }, context)[0] as Target;
  if (given.target.isHost) return given;
  const usual = hostWith();
  const isShared = usual.otherToolchains.includes(given.target.toolchainName);
  const host = isShared ? hostWith(given.target.toolchainName) : usual;
  const message = `compiling the compiler wrappers once, with this machine's toolchain ${host.toolchainName}`;
  if (host.toolchainName !== given.target.toolchainName) context.emit({ type: "notice", level: "note", message });
  return prepareToolchain(await chooseRoute(host, store), ["static"], given.root, store);
}

/** The program of which each wrapper on a Windows host is a copy. It is compiled once for the cache. */
export async function shimProgram(given: Toolchain, store: Store): Promise<Buffer> {
  const { cache, env, signal } = store.context;
  const source = assetPath("toolchains", "helpers", "shim.c");
  const program = join(runnersFolder(cache), `shim-${sha256(readFileSync(source)).slice(0, 16)}`, "shim.exe");
  if (existsSync(program)) return readFileSync(program);
  const toolchain = await hostToolchain(given, store);
  const cwd = temporaryName(dirname(program));
  try {
    mkdirSync(cwd, { recursive: true });
    const flags = (["flags", "cflags", "ldflags"] as const).flatMap((key) => gather(toolchain, ["static"], key));
    const argv = [...toolOf(toolchain, "cc"), ...flags, source, "-o", "shim.exe"];
    const result = await runProcess({ argv, cwd, env: { ...ambientEnv(env), ...toolchain.env }, signal });
    if (result.code !== 0) {
      const hint = "They need a C compiler for this machine. See `build doctor`, or choose another --toolchain.";
      throw new BuildError("the compiler wrappers could not be compiled", { output: transcriptOf(result), hint });
    }
    const bytes = readFileSync(join(cwd, "shim.exe"));
    makeFolderOnce(dirname(program), (staged) => writeAtomically(join(staged, "shim.exe"), bytes));
    return bytes;
  } finally {
    removeTree(cwd);
  }
}
