import type { Toolchain } from "../../../toolchain/model.ts";
import { clWrappers } from "./cl-scripts.ts";
import { gnuWrappers } from "./gnu-scripts.ts";
import type { WrapperDialect } from "./model.ts";

const DIALECTS: Record<Toolchain["dialect"], WrapperDialect> = { gnu: gnuWrappers, cl: clWrappers };

export function wrapperDialectOf({ dialect }: Toolchain): WrapperDialect {
  return DIALECTS[dialect];
}
