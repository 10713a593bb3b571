import { cl } from "./cl.ts";
import { gnu } from "./gnu.ts";
import type { Dialect, Toolchain } from "./model.ts";

const DIALECTS: Record<Toolchain["dialect"], Dialect> = { gnu, cl };

export function dialectOf({ dialect }: Toolchain): Dialect {
  return DIALECTS[dialect];
}
