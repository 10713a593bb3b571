import { basename, isAbsolute } from "node:path";
import type { Context } from "../../system/context.ts";
import { runProcess } from "../../system/process.ts";
import { buildHelper, isWarmOn, type ServerProgram } from "./helpers.ts";

/** Names the program that a compiler's wrapper puts before clang. toolchains/warm/client.c is its source. */
export const WARM_CLIENT = "CROSSWAY_WARM_CLIENT";
const SIGN_OF_LIFE = 42;

/** Starts another build tool so that its compiles are warm. */
export type Sharing = (argv: readonly string[]) => { argv: readonly string[]; env: Record<string, string> };

export const unshared: Sharing = (argv) => ({ argv, env: {} });

export async function shareWarmCompiler(clang: ServerProgram | undefined, context: Context): Promise<Sharing> {
  if (!clang || !isWarmOn(context)) return unshared;
  const { signal } = context;
  const library = await buildHelper("fork-server.c", clang, signal);
  const client = await buildHelper("client.c", clang, signal);
  if (!library || !client) return unshared;
  // The tool itself starts through the client, so a damaged one must be found out first.
  const trial = await runProcess({ argv: [client], cwd: clang.folder, env: {}, signal });
  if (trial.code !== SIGN_OF_LIFE) return unshared;
  const words = [client, "--share", clang.program, clang.folder, `LD_PRELOAD=./${basename(library)}`];
  // The client does not search the PATH.
  return (argv) =>
    isAbsolute(argv[0] ?? "") ? { argv: [...words, ...argv], env: { [WARM_CLIENT]: client } } : unshared(argv);
}
