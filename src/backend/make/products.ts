import { lstatSync } from "node:fs";
import { join } from "node:path";
import { tryReadBinary } from "../../binary/read.ts";
import type { ExternalProduct } from "../external/model.ts";
import type { SourceCopy } from "../external/source/copy.ts";
import type { ToolSession } from "../external/tool-session.ts";
import { isPlacedRuntime } from "../external/wrappers/shared-cxx-script.ts";

function classify(file: string): Omit<ExternalProduct, "path"> | undefined {
  if (/\.dll\.a$|^(?:lt-|conftest)/.test(file)) return undefined;
  const [, name = file, suffix] = /^(?:lib)?(.+?)(?:-\d+)?\.(a|so(?:\.\d+)*|dll)$/.exec(file) ?? [];
  if (suffix) return { name, kind: suffix === "a" ? "static" : "shared" };
  return /\.(?:l?o|obj|res)$/.test(file)
    ? undefined
    : { name: file.replace(/\.(?:exe|wasm)$/, ""), kind: "executable" };
}

/** The programs and libraries that the build left in the copy. libtool keeps the real ones in `.libs`. */
export function findProducts({ tree, context }: ToolSession, copy: SourceCopy): ExternalProduct[] {
  const found = new Map<string, ExternalProduct>();
  const visit = (folder: string): void => {
    const entries = context.witness.list(join(tree, folder));
    for (const { name } of entries.filter((entry) => entry.isFile() && !copy.isUnmodified(folder + entry.name))) {
      const [product, path] = [classify(name), join(tree, folder, name)];
      const mayRun = product?.kind !== "executable" || /\.(?:exe|wasm)$/.test(name) || lstatSync(path).mode & 0o100;
      if (!product || !mayRun || !tryReadBinary(path) || isPlacedRuntime(path)) continue;
      found.set(`${folder.replace(/\.libs\/$/, "")} ${product.kind} ${product.name}`, { ...product, path });
    }
    for (const entry of entries) if (entry.isDirectory() && entry.name !== ".deps") visit(`${folder}${entry.name}/`);
  };
  visit("");
  return [...found.values()];
}
