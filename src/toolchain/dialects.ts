import { BuildError } from "../system/errors.ts";
import { gnu } from "./gnu.ts";
import type { Dialect, Toolchain } from "./model.ts";

const DIALECTS: Partial<Record<Toolchain["dialect"], Dialect>> = { gnu };

export function dialectOf({ dialect }: Toolchain): Dialect {
  const found = DIALECTS[dialect];
  if (!found) throw new BuildError(`the dialect ${dialect} is not supported`);
  return found;
}
