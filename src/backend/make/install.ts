import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { walk } from "../../store/manifest.ts";
import { namesIn } from "../../store/receipt.ts";
import { BuildError } from "../../system/errors.ts";
import { readTextIfPresent, removeTree, writeAtomically } from "../../system/files.ts";
import { isPlain } from "../../system/shell.ts";
import type { Driver, ExternalBuild, Installation } from "../external/model.ts";
import { listSource } from "../external/source/state.ts";
import { STARTS } from "../external/wrappers/gnu-scripts.ts";

const MAKE_FILES = ["GNUmakefile", "makefile", "Makefile", "Makefile.in", "configure"];
/** Stands for a prefix that a Makefile would split into words. Not even root can create it. */
const PLAIN_PREFIX = "/proc/crossway-prefix";

/** The top Makefile, and the others where it hands work on to them. */
function rulesOf({ source, folder }: ExternalBuild): string {
  const read = (names: string[]): string => names.map((name) => readTextIfPresent(join(source, name)) ?? "").join("\n");
  const top = read(MAKE_FILES.filter((name) => fs.statSync(join(source, name), { throwIfNoEntry: false })?.isFile()));
  if (!/^-?include\s|\$[({]MAKE[)}]/m.test(top)) return top;
  const isMakefile = (path: string): boolean => /(?:^|\/)(?:GNUm|[Mm])akefile[\w.]*$|\.ma?k$/.test(path);
  return top + read(listSource(source, folder).filter(isMakefile));
}

/** The prefix that the project is configured with. Refuses one that would install into the machine's own folders. */
export function prefixToTell(request: ExternalBuild, { prefix, stage, remedy }: Installation): string {
  const { kind, source } = request;
  if (kind === "cmake" || kind === "meson") return prefix;
  const usual = isPlain(prefix) ? prefix : PLAIN_PREFIX;
  if (kind === "autotools" && fs.existsSync(join(source, "Makefile.am"))) return usual;
  const rules = rulesOf(request);
  if (/\$[({]DESTDIR[)}]/.test(rules)) return usual;
  if (!/\$[({](?:PREFIX|prefix)[)}]|@prefix@|--prefix/.test(rules))
    throw new BuildError("the Makefile does not say where it installs", { hint: remedy });
  if (kind === "make") return usual;
  if (isPlain(join(stage, prefix))) return join(stage, prefix);
  throw new BuildError(`the Makefile has no DESTDIR, and may split the path ${stage} into words`, {
    hint: `Build in a folder whose path has no spaces or signs. ${remedy}`,
  });
}

/** Moves all that `from` holds into `to`, beside what is there. */
export function moveInto(from: string, to: string): void {
  for (const name of namesIn(from)) {
    const [source, target] = [join(from, name), join(to, name)];
    fs.mkdirSync(to, { recursive: true });
    if (fs.lstatSync(source).isDirectory() && fs.existsSync(target)) moveInto(source, target);
    else fs.renameSync(source, target);
  }
}

/** Puts `prefix` for its aliases in links and text, and a Windows program for the script that starts it. */
function mend(stage: string, aliases: readonly string[], prefix: string): void {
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
    const program = new RegExp(`^${STARTS}(.*)`, "m").exec(bytes.toString())?.[1];
    if (program !== undefined) {
      const named = `${path.replace(/\.exe$/, "")}.exe`;
      fs.unlinkSync(path);
      if (!fs.existsSync(named)) fs.copyFileSync(program, named);
    } else if (aliases.some((alias) => text.includes(alias))) {
      const spelt = path.endsWith(".pc") ? prefix.replace(/[\s'"#]/g, "\\$&") : prefix;
      const mended = renamed(text, Buffer.from(spelt).toString("latin1"));
      writeAtomically(path, Buffer.from(mended, "latin1"), fs.statSync(path).mode);
    }
  }
}

/** Runs the install step. All that it installs ends up below the stage, at the path that it is meant to have. */
export async function installStaged(driver: Driver, request: ExternalBuild, installation: Installation): Promise<void> {
  const { kind, installTo: told = "" } = request;
  const { prefix, stage } = installation;
  removeTree(stage);
  fs.mkdirSync(stage, { recursive: true });
  if (kind === "cmake" || kind === "meson") return driver.install(stage, told);
  // Makefiles seldom quote these paths, so they get a link whose own path needs no quotes.
  const link = join(fs.mkdtempSync(join(isPlain(tmpdir()) ? tmpdir() : "/tmp", "crossway-install-")), "stage");
  // Any one rule may forget DESTDIR, so the prefix alone leads into the stage too.
  const given = kind === "make" ? join(link, told) : told;
  try {
    fs.symlinkSync(stage, link);
    await driver.install(link, given);
  } finally {
    removeTree(dirname(link));
  }
  const others = [...new Set([given, told])].filter((one) => one !== prefix);
  for (const other of others) moveInto(join(stage, other), join(stage, prefix));
  mend(stage, [join(link, given), ...others], prefix);
}
