import { rmSync } from "node:fs";
import { join } from "node:path";
import { BUILD_FOLDER } from "../../plan/layout.ts";
import { namesIn } from "../../store/receipt.ts";
import { writeAtomically } from "../../system/files.ts";
import { sha256OfFileSync } from "../../system/hash.ts";
import { ProfileCatalog } from "../../target/catalog.ts";
import type { Session } from "../session.ts";
import { EXTENSIONS, releaseName } from "./names.ts";

export const DIST = "dist";

export function distFolder(root: string): string {
  return join(root, BUILD_FOLDER, DIST);
}

/** Lists the archives of this name and version, whichever command made them. Returns the list's path, if any. */
export function writeChecksums({ project, context }: Session): string | undefined {
  const folder = distFolder(project.root);
  const current = new Set(
    new ProfileCatalog(context.host, context.witness, project)
      .names()
      .flatMap((target) => Object.values(EXTENSIONS).map((extension) => releaseName(project, target) + extension)),
  );
  const lines = namesIn(folder)
    .filter((name) => current.has(name))
    .map((name) => `${sha256OfFileSync(join(folder, name))}  ${name}\n`);
  const file = join(folder, "SHA256SUMS");
  if (lines.length === 0) return void rmSync(file, { force: true });
  writeAtomically(file, lines.join(""));
  return file;
}
