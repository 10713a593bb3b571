import { join, posix } from "node:path";
import { objectFormatOf } from "../../binary/formats.ts";
import { tryReadBinary } from "../../binary/read.ts";
import type { InstallTree } from "../../outputs/install-tree.ts";
import type { Store } from "../../store/store.ts";
import { ambientEnv } from "../../system/context.ts";
import { BuildError } from "../../system/errors.ts";
import { findProgram } from "../../system/host.ts";
import { runTool } from "../../system/tool.ts";
import type { Toolchain } from "../../toolchain/model.ts";
import type { NeededLibraries } from "./libraries.ts";

/**
 * The store's patchelf is started through its own loader and from its own folder, because a library path cannot contain
 * a colon.
 */
async function findPatchelf(store: Store): Promise<{ argv: string[]; cwd?: string }> {
  if (store.recipes.get("patchelf").route) {
    const { root, receipt } = await store.ensure("patchelf");
    const { loader = "", lib = "", program = "" } = receipt.provides;
    return { argv: [join(root, loader), "--library-path", lib, program], cwd: root };
  }
  const own = findProgram("patchelf", store.context.env);
  if (own !== undefined) return { argv: [own] };
  throw new BuildError("patchelf is needed to make the programs find their libraries", {
    hint: "Install it, or link those libraries statically.",
  });
}

async function setWithPatchelf(file: string, wanted: readonly string[], store: Store): Promise<void> {
  const { env, signal } = store.context;
  const { argv, cwd } = await findPatchelf(store);
  const run = (...words: string[]): Promise<string> =>
    runTool([...argv, ...words, file], { cwd, env: ambientEnv(env), signal });
  // Setting a path wipes the old one's text from the file, and removing it does not.
  await run("--set-rpath", wanted.join(":"));
  if (wanted.length === 0) await run("--remove-rpath");
}

/** Makes each file find the tree's libraries from its own place, and nothing outside the tree. Strip first. */
export async function fixSearchPaths(
  tree: InstallTree,
  { loadsFrom }: NeededLibraries,
  { tools: { install_name_tool: nameTool } }: Toolchain,
  store: Store,
): Promise<void> {
  const { env, signal } = store.context;
  for (const [path, folders] of loadsFrom) {
    const file = tree.fileOf(path);
    const binary = tryReadBinary(file);
    if (!binary) continue;
    const { hasRunpath, rpathOrigin } = objectFormatOf(binary);
    if (!hasRunpath && !nameTool) continue;
    const here = posix.dirname(path);
    const placeOf = (entry: string): string | undefined => {
      const rest = /^(?:\$ORIGIN|\$\{ORIGIN\}|@(?:loader|executable)_path)(\/.*|)$/.exec(entry)?.[1];
      return rest === undefined ? undefined : posix.join(here, `.${rest}`).replace(/\/$/, "");
    };
    const present = binary.searchPath.filter(Boolean);
    const kept = present.filter((entry) => !/^\.\.(?:\/|$)/.test(placeOf(entry) ?? ".."));
    const added = folders
      .filter((folder) => !kept.some((entry) => placeOf(entry) === folder))
      .map((folder) => `${rpathOrigin}/${posix.relative(`/${here}`, `/${folder}`)}`.replace(/\/$/, ""));
    if (added.length === 0 && kept.length === present.length) continue;
    if (!nameTool) await setWithPatchelf(file, [...kept, ...added], store);
    else {
      const removals = [...new Set(present)].flatMap((entry) => (kept.includes(entry) ? [] : ["-delete_rpath", entry]));
      const additions = added.flatMap((entry) => ["-add_rpath", entry]);
      await runTool([...nameTool, ...removals, ...additions, file], { env: ambientEnv(env), signal });
    }
  }
}
