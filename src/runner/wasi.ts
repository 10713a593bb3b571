import { CRASH_MARK } from "./crash.ts";
import { type RunnerKind, unset } from "./launch.ts";

/** Node runs wasi-host.ts. Naming `CRASH_MARK` here makes `CrashWatch` set it for each start. */
export const wasi: RunnerKind = { env: unset(CRASH_MARK, "NODE_OPTIONS") };
