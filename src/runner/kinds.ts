import { box64 } from "./box64.ts";
import { type RunnerKind, unset } from "./launch.ts";
import { native } from "./native.ts";
import { qemu } from "./qemu.ts";
import { wasi } from "./wasi.ts";
import { wineRunner } from "./wine.ts";

/** By the `kind` or `name` of a profile's runner. One that is only a command, such as wasmtime, needs no entry. */
export const RUNNER_KINDS: Readonly<Record<string, RunnerKind | undefined>> = {
  none: native,
  qemu,
  box64,
  wine: wineRunner,
  wasi,
  board: { env: unset("NODE_OPTIONS") },
};
