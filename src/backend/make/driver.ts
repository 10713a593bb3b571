import { CONFIG_FLAGS } from "../../toolchain/gnu-flags.ts";
import type { Adapter } from "../external/adapter.ts";
import { plainPrefix, supportsDestdir } from "./install.ts";
import { createMakeDriver } from "./make-build.ts";

export const adapter: Adapter = {
  supportsClangCl: false,
  usesPlainToolNames: true,
  // A Makefile sets its own optimisation level, which only a later flag can change.
  configFlags: (config) => CONFIG_FLAGS[config],
  noTestsHint: "Its Makefile has no check or test target.",
  installPrefix(request, installation) {
    // Only its refusal matters: without DESTDIR, the prefix given to `make install` leads into the stage.
    supportsDestdir(request, installation);
    return plainPrefix(installation.prefix);
  },
  createDriver: (session) => createMakeDriver(session, session.request.options),
};
