import { type RunnerKind, WITHOUT_HOST_LIBRARIES } from "./launch.ts";

/** It must print nothing of its own, and use no files outside our cache. */
export const box64: RunnerKind = {
  env: { ...WITHOUT_HOST_LIBRARIES, BOX64_LOG: "0", BOX64_NOBANNER: "1", BOX64_NORCFILES: "1", BOX64_DYNACACHE: "0" },
};
