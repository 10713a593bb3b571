import { join } from "node:path";
import { entriesIn } from "../project/files/own-outputs.ts";
import { BuildError } from "../system/errors.ts";
import { statIfPresent } from "../system/stamp.ts";

/** A pure wheel is `py3-none-any`. This tag is what remains for a compiled one once its platforms are skipped. */
const LOST_PLATFORM = /-[cp]p3\d+-none-any\.whl$/;

function mistaggedWheelsIn(folders: readonly string[]): Map<string, number | undefined> {
  const files = folders.flatMap((folder) =>
    entriesIn(folder).flatMap((name) => (LOST_PLATFORM.test(name) ? [join(folder, name)] : [])),
  );
  return new Map(files.map((file) => [file, statIfPresent(file)?.ctimeMs]));
}

/**
 * Hatchling skips every musllinux tag, and then tags a compiled wheel as platform-independent. Call this before running
 * a command with these arguments, and call the returned check afterwards.
 */
export function watchWheels(args: readonly string[], platform: string | undefined): () => void {
  if (!platform?.startsWith("musllinux")) return () => {};
  const named = args.map((word) => word.replace(/^--[\w-]+=|^-[wo](?=.)/, ""));
  const folders = [".", ...named].flatMap((folder) => [folder, join(folder, "dist")]);
  const before = mistaggedWheelsIn(folders);
  return () => {
    const [file] = [...mistaggedWheelsIn(folders)].find(([path, time]) => before.get(path) !== time) ?? [];
    if (file === undefined) return;
    const tag = platform.replace(/\W/g, "_");
    throw new BuildError(`${file} is tagged for any machine, since its build backend skips the tag ${tag}`, {
      hint: `Name the tag in the project, or run: python -m wheel tags --remove --platform-tag ${tag} ${file}`,
    });
  };
}
