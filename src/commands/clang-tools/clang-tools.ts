import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { packageVariables } from "../../store/receipt.ts";
import { Store } from "../../store/store.ts";
import { ambientEnv, type Context } from "../../system/context.ts";
import { BuildError } from "../../system/errors.ts";
import { namesIn } from "../../system/files.ts";
import { type ProcessResult, runProcess } from "../../system/process.ts";

export interface ClangTool {
  /** Starts in a folder of its own, so paths must be absolute. The caller takes the place in the job pool. */
  run(args: readonly string[]): Promise<ProcessResult>;
  /** Holds clang's own headers. Absent where the tool finds them itself. */
  resources?: string;
}

async function locate(name: string, store: Store): Promise<{ argv: string[]; cwd: string; resources?: string }> {
  const tools = await store.ensure("clang-tools");
  const { "tools.bin": bin, "tools.hosted": hosted = "" } = packageVariables({ tools });
  if (bin) return { argv: [join(bin, name)], cwd: tools.root };
  const { root, receipt } = await store.ensure("llvm");
  if (!receipt.binding) {
    throw new BuildError(`the store's ${name} cannot use the libraries of an imported llvm`, {
      hint: "Adopt that copy's own with `build package install clang-tools --import-directory DIR`.",
    });
  }
  const { loader, libraries } = receipt.binding;
  const versions = join(root, receipt.provides.bin ?? "", "../lib/clang");
  return {
    // From inside the package, since a library path cannot hold a colon and the cache's path may.
    argv: [join(root, loader), "--library-path", libraries.join(":"), join(hosted, name)],
    cwd: root,
    resources: join(versions, namesIn(versions)[0] ?? ""),
  };
}

/** These tools do not affect build outputs, so `build.lock` does not pin them. */
export async function withClangTool<T>(
  name: "clang-format" | "clang-tidy",
  context: Context,
  work: (tool: ClangTool) => Promise<T>,
): Promise<T> {
  const store = new Store(context);
  try {
    const { argv, cwd, ...rest } = await locate(name, store);
    const job = { cwd, env: ambientEnv(context.env), signal: context.signal };
    return await work({ ...rest, run: (args) => runProcess({ ...job, argv: [...argv, ...args] }) });
  } finally {
    store.close();
  }
}

/** Whether one of `names` lies in `folder` or above it, where the tools look for their settings. */
export function isAtOrAbove(folder: string, names: readonly string[]): boolean {
  if (names.some((name) => existsSync(join(folder, name)))) return true;
  return dirname(folder) !== folder && isAtOrAbove(dirname(folder), names);
}
