import type { ProjectIdentity } from "../../backend/backend.ts";
import { toSafeName } from "../../project/infer/safe-names.ts";
import type { Project } from "../../project/model.ts";

export const EXTENSIONS = { zip: ".zip", tar: ".tar.gz" } as const;
/** With a target's name and an extension, two such parts stay within the 255 bytes of a file name. */
const LONGEST_PART = 64;

/** Needs no quoting in a shell, an address or SHA256SUMS. */
function asPart(text: string): string {
  const letters = [...text.normalize("NFC").replace(/[^\p{L}\p{N}._+~-]+/gu, "_")];
  while (Buffer.byteLength(letters.join("")) > LONGEST_PART) letters.pop();
  return letters.join("");
}

export type ReleaseIdentity = Pick<Project, "name" | "version">;

/** The project's files and `-D version` win over what its own build system says, and that over the folder's name. */
export function releaseIdentity({ name, version, files }: Project, own: ProjectIdentity = {}): ReleaseIdentity {
  const isNamed = files.some(({ value }) => value.name !== undefined);
  return { name: isNamed ? name : (own.name ?? name), version: version ?? own.version };
}

/** NAME-VERSION-TARGET: an archive's name without its extension, and the one folder in it. */
export function releaseName({ name, version }: ReleaseIdentity, target: string): string {
  const parts = [toSafeName(asPart(name).replace(/^~/, "_")), ...(version === undefined ? [] : [asPart(version)])];
  return [...parts, target].join("-");
}
