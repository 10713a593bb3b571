// One more archive where a command packs the same system for several processors, and its programs can hold them all.

import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { tryReadBinary } from "../../binary/read.ts";
import { InstallTree } from "../../outputs/install-tree.ts";
import { ambientEnv, type Context } from "../../system/context.ts";
import { BuildError } from "../../system/errors.ts";
import { removeTree } from "../../system/files.ts";
import { sha256OfFile } from "../../system/hash.ts";
import { runTool } from "../../system/tool.ts";
import { writeArchive } from "./archive.ts";
import { releaseName } from "./names.ts";
import type { Packed } from "./pack.ts";

/** It lists the hashes of one processor's files. */
const BILL_OF_MATERIALS = /\.cdx\.json$/;

/** Joins the binaries with lipo. Every other file must be the same in all. */
export async function packUniversal(
  name: string,
  [first, ...others]: readonly [Packed, ...Packed[]],
  time: number,
  { env, signal }: Context,
): Promise<Packed> {
  const folder = join(dirname(first.file), "universal");
  removeTree(folder);
  const tree = new InstallTree(join(folder, "tree"), { ignoresCase: true });
  const trees = [first, ...others].map((one) => one.tree);
  const refuse = (path: string): never => {
    throw new BuildError(`${name} cannot be made, since ${path} differs between the processors`, {
      hint: "Make that file the same for both, or pack one target at a time.",
    });
  };
  for (const path of new Set(trees.flatMap((one) => one.members().map((member) => member.path)))) {
    const member = first.tree.find(path);
    if (!member || trees.some((one) => !one.find(path) || one.find(path)?.link !== member.link)) return refuse(path);
    const files = trees.map((one) => one.fileOf(path));
    if (member.link !== undefined) {
      tree.link(path, member.link);
      continue;
    }
    const content = readFileSync(first.tree.fileOf(path));
    if (files.slice(1).every((file) => readFileSync(file).equals(content))) tree.write(path, content, member);
    else if (files.every(tryReadBinary)) {
      const output = tree.fileOf(tree.write(path, "", member).path);
      await runTool([...(first.lipo ?? []), "-create", ...files, "-output", output], { env: ambientEnv(env), signal });
    } else if (!BILL_OF_MATERIALS.test(path)) refuse(path);
  }
  const file = join(folder, "archive");
  await writeArchive(file, tree, { format: "tar", top: releaseName(first.identity, name), time, signal });
  return { file, sha256: await sha256OfFile(file), tree, identity: first.identity };
}
