// Whether a library's one build has a feature of vcpkg's, or agrees with an option of Conan's.

import { holds } from "../resolve-settings.ts";
import type { Selector } from "../settings-model.ts";
import type { Library, LibraryCatalog } from "./catalog.ts";

/** Conan's `enable_unlock_notify` is vcpkg's `unlock-notify`. */
function plainName(name: string): string {
  return name
    .toLowerCase()
    .replaceAll("_", "-")
    .replace(/^(?:with|enable|build|use)-/, "");
}

/** `wanted` is a feature, or an option as `NAME=VALUE`. */
export function hasFeature(library: Library, wanted: string, selector: Selector, catalog: LibraryCatalog): boolean {
  const [name = "", value = "true"] = plainName(wanted).split("=");
  const listed = library.features.flatMap((entry) => (holds(entry, selector) ? entry.has : []));
  const blocks = [library.build, ...(library.build.when ?? []).filter((entry) => holds(entry, selector))];
  // A feature that is named after a library is there if the recipe uses that.
  const named = catalog.find(name);
  const isUsed = !!named && blocks.some(({ uses = [] }) => uses.some((one) => catalog.find(one) === named));
  const isOn = isUsed || listed.includes(name);
  return value === "true" ? isOn : value === "false" ? !isOn : listed.includes(`${name}=${value}`);
}
