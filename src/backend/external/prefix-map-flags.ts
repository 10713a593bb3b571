import type { Toolchain } from "../../toolchain/model.ts";

/** Build tools name sources by absolute paths, which __FILE__ and debug information would keep. */
export function prefixMapFlags({ compiler, prefixMaps }: Toolchain, more: readonly string[][] = []): string[] {
  return compiler === "msvc" ? [] : [...prefixMaps, ...more].map(([from, to]) => `-ffile-prefix-map=${from}=${to}`);
}
