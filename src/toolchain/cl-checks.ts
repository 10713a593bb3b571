import type { Store } from "../store/store.ts";
import { BuildError, usageError } from "../system/errors.ts";
import type { Target } from "../target/model.ts";

/** Refuses what the toolchains with Microsoft's options cannot do. */
export function checkClTarget(target: Target, store: Store): void {
  if (target.sysroot !== undefined) {
    throw usageError(`${target.name} takes no sysroot`, {
      hint: `Import that SDK with \`build package install msvc --import-directory ${target.sysroot}\`.`,
    });
  }
  const provides = store.installed("msvc")?.receipt.provides;
  if (provides && !provides[`lib-${target.arch}`]) {
    throw new BuildError(`the package msvc has no libraries for ${target.arch}`, {
      hint: "Import a copy that has them, or run `build package remove msvc`.",
    });
  }
  if (target.routes[0]?.compiler !== "msvc") return;
  if (!/^(?:x86_64|aarch64)-pc-windows-msvc$/.test(target.triple)) {
    throw usageError(`cl.exe cannot be given the triple ${target.triple}`, { hint: "Use --toolchain clang-cl." });
  }
  if (!provides?.[`cl-${target.arch}`]) {
    throw new BuildError(`the toolchain msvc needs Microsoft's cl.exe for ${target.arch}, which is not installed`, {
      hint: "Run `build package install msvc --wine`.",
    });
  }
}
