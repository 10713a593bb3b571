import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { BuildError } from "../../system/errors.ts";
import { readTextIfPresent, removeTree, walk, writeAtomically } from "../../system/files.ts";
import { isPlain } from "../../system/shell.ts";
import { makeTemporaryFolder } from "../../system/temporary.ts";
import { type ExternalBuild, type Installation, topFolderOf } from "../external/model.ts";
import { moveInto } from "../external/move-into.ts";
import { isMakefileVariant, MAKEFILE_NAMES } from "../external/source/file-kinds.ts";
import { listSource } from "../external/source/state.ts";
import { STARTER_MARK } from "../external/wrappers/gnu-scripts.ts";

const TOP_FILES = [...MAKEFILE_NAMES, "Makefile.in", "configure"];
/** Stands for a prefix that a Makefile would split into words. Not even root can create it. */
const PLAIN_PREFIX = "/proc/crossway-prefix";

/** The top Makefile, and the others where it hands work on to them. */
function makefileText(request: ExternalBuild): string {
  const [source, folder] = [topFolderOf(request), request.folder];
  const read = (names: string[]): string => names.map((name) => readTextIfPresent(join(source, name)) ?? "").join("\n");
  const top = read(TOP_FILES.filter((name) => fs.statSync(join(source, name), { throwIfNoEntry: false })?.isFile()));
  if (!/^-?include\s|\$[({]MAKE[)}]/m.test(top)) return top;
  return top + read(listSource(source, folder).filter((path) => isMakefileVariant(path) || /\.ma?k$/.test(path)));
}

/** The prefix itself, or a placeholder if it would need quotes. */
export function plainPrefix(prefix: string): string {
  return isPlain(prefix) ? prefix : PLAIN_PREFIX;
}

/** Throws if the Makefile takes no prefix either, since it would then install into the host's own folders. */
export function supportsDestdir(request: ExternalBuild, { remedy }: Installation): boolean {
  const text = makefileText(request);
  if (/\$[({]DESTDIR[)}]/.test(text)) return true;
  if (/\$[({](?:PREFIX|prefix)[)}]|@prefix@|--prefix/.test(text)) return false;
  throw new BuildError("the Makefile uses neither DESTDIR nor PREFIX, so its install cannot be redirected", {
    hint: remedy,
  });
}

/** Replaces each alias by `prefix` in links and text files, and each launcher script by its Windows program. */
function fixStagedPaths(stage: string, aliases: readonly string[], prefix: string): void {
  const renamed = (text: string, name: string): string =>
    aliases.reduce((result, alias) => result.replaceAll(alias, () => name), text);
  for (const [below, entry] of [...walk(stage)]) {
    const path = join(stage, below);
    if (entry.isSymbolicLink()) {
      const link = renamed(fs.readlinkSync(path), prefix);
      fs.unlinkSync(path);
      fs.symlinkSync(link, path);
    }
    const bytes = entry.isFile() ? fs.readFileSync(path) : undefined;
    if (!bytes || bytes.includes(0)) continue;
    const text = bytes.toString("latin1");
    const program = new RegExp(`^${STARTER_MARK}(.*)`, "m").exec(bytes.toString())?.[1];
    if (program !== undefined) {
      const named = `${path.replace(/\.exe$/, "")}.exe`;
      fs.unlinkSync(path);
      if (!fs.existsSync(named)) fs.copyFileSync(program, named);
    } else if (aliases.some((alias) => text.includes(alias))) {
      const escaped = path.endsWith(".pc") ? prefix.replace(/[\s'"#]/g, "\\$&") : prefix;
      const fixed = renamed(text, Buffer.from(escaped).toString("latin1"));
      writeAtomically(path, Buffer.from(fixed, "latin1"), fs.statSync(path).mode);
    }
  }
}

/**
 * Runs `install`, and moves what it installed to the real prefix below the stage. `configuredPrefix` is the one that the
 * project was built with. With `takesPrefix`, make is given another for this step.
 */
export async function installStaged(
  { prefix, stage }: Installation,
  { configuredPrefix, takesPrefix }: { configuredPrefix: string; takesPrefix: boolean },
  install: (destdir: string, prefix: string) => Promise<void>,
): Promise<void> {
  // Makefiles seldom quote these paths, so they get a link whose own path needs no quotes.
  const link = join(makeTemporaryFolder("install", { fits: isPlain }), "stage");
  // Any one rule may forget DESTDIR, so the prefix alone leads into the stage too.
  const given = takesPrefix ? join(link, configuredPrefix) : configuredPrefix;
  try {
    fs.symlinkSync(stage, link);
    await install(link, given);
  } finally {
    removeTree(dirname(link));
  }
  const others = [...new Set([given, configuredPrefix])].filter((one) => one !== prefix);
  for (const other of others) moveInto(join(stage, other), join(stage, prefix));
  fixStagedPaths(stage, [join(link, given), ...others], prefix);
}
