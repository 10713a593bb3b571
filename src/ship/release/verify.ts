import * as fs from "node:fs";
import { basename, dirname, isAbsolute, join, parse, resolve } from "node:path";
import type { InstallTree } from "../../outputs/install-tree.ts";
import { kindOfNamedFile } from "../../project/build-systems.ts";
import { DEFAULT_BUILD_DIR, FALLBACK_BUILD_DIR, LOCKS_FOLDER } from "../../project/files/build-dir.ts";
import { type Session, withSession } from "../../resolve/session.ts";
import { cachePath } from "../../system/cache-folders.ts";
import type { Context } from "../../system/context.ts";
import { asBuildError, BuildError, ignoringSystemErrors, unless } from "../../system/errors.ts";
import { isInside, isLinkRefused, removeTree } from "../../system/files.ts";
import { sha256OfFileSync } from "../../system/hash.ts";
import { makeTemporaryFolder } from "../../system/temporary.ts";
import { IS_WINDOWS } from "../../system/windows.ts";
import type { Packed } from "./pack.ts";

const LINKED_NOT_COPIED = new Set([".git", "node_modules"]);

/** Unreadable files can be skipped, because the first build could not have used them either. */
function ifReadable(work: () => void): void {
  try {
    work();
  } catch (error) {
    if ((asBuildError(error)?.cause as NodeJS.ErrnoException | undefined)?.code !== "EACCES") throw error;
  }
}

/** Stock Windows has only junctions for folders and hard links for files, and some of its file systems have neither. */
function linkIfPossible(source: string, place: string): void {
  if (!IS_WINDOWS) unless(isLinkRefused, () => fs.symlinkSync(source, place));
  else
    ignoringSystemErrors(() =>
      fs.statSync(source).isFile() ? fs.linkSync(source, place) : fs.symlinkSync(source, place, "junction"),
    );
}

function copyFolder(from: string, to: string, leftOut: readonly string[]): void {
  fs.mkdirSync(to, { recursive: true });
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const [source, copy] = [join(from, entry.name), join(to, entry.name)];
    if (entry.name === DEFAULT_BUILD_DIR || leftOut.includes(source)) continue;
    if (LINKED_NOT_COPIED.has(entry.name)) linkIfPossible(source, copy);
    else if (entry.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(source), copy);
    else if (entry.isDirectory()) ifReadable(() => copyFolder(source, copy, leftOut));
    else if (entry.isFile()) ifReadable(() => fs.copyFileSync(source, copy, fs.constants.COPYFILE_FICLONE));
  }
}

function foldersAbove(path: string): string[] {
  return dirname(path) === path ? [] : [dirname(path), ...foldersAbove(dirname(path))];
}

/**
 * Copies the project and symlinks its surroundings, so that paths with `..` still resolve. The build folder is never
 * linked, because the second build would then reuse the first one's outputs.
 */
function copyProject(
  { root, buildDir }: Session["project"],
  scratch: string,
): { projectDir: string; buildDir: string } {
  const mirrored = (path: string): string => join(scratch, "copy", path.slice(parse(path).root.length));
  const outputs = resolve(root, buildDir);
  copyFolder(root, mirrored(root), [scratch, outputs]);
  const around = new Set([root, outputs].flatMap(foldersAbove).filter((folder) => !isInside(root, folder)));
  for (const folder of around) {
    fs.mkdirSync(mirrored(folder), { recursive: true });
    ifReadable(() => {
      for (const path of fs.readdirSync(folder).map((name) => join(folder, name))) {
        if (!around.has(path) && ![root, scratch, outputs].includes(path)) linkIfPossible(path, mirrored(path));
      }
    });
  }
  // So that {buildDir} names the same folder in both builds.
  if (buildDir === FALLBACK_BUILD_DIR) fs.mkdirSync(join(mirrored(outputs), LOCKS_FOLDER), { recursive: true });
  return { projectDir: mirrored(root), buildDir: isAbsolute(buildDir) ? mirrored(outputs) : buildDir };
}

/** Runs `work` on a copy of the project in another folder, with an empty action cache. */
export async function inCopy<T>(
  { project, options, context }: Session,
  targets: readonly string[],
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const programsElseIn = cachePath(context.cache, "environments");
  const scratch = fs.realpathSync(makeTemporaryFolder("verify", { programsElseIn }));
  try {
    const place = copyProject(project, scratch);
    const apart: Context = { ...context, env: { ...context.env, CROSSWAY_ACTION_CACHE_DIR: join(scratch, "actions") } };
    const folder = (options.file && kindOfNamedFile(options.file) && project.adapterFolder) || ".";
    const file = options.file && join(folder, basename(options.file));
    return await withSession({ ...options, ...place, file }, apart, (session) =>
      work({ ...session, targets: session.targets.filter(({ name }) => targets.includes(name)) }),
    );
  } finally {
    removeTree(scratch);
  }
}

function describe(tree: InstallTree, path: string): string | undefined {
  const member = tree.find(path);
  return member && `${member.isExecutable} ${member.link ?? sha256OfFileSync(tree.fileOf(path))}`;
}

/** Throws unless the archives are equal, and keeps the second build's version of the first file that differs. */
export function compareBuilds(first: Packed, second: Packed): void {
  if (first.sha256 === second.sha256) return;
  const paths = [first, second].flatMap(({ tree }) => tree.members().map(({ path }) => path));
  const differing = [...new Set(paths)]
    .sort()
    .filter((path) => describe(first.tree, path) !== describe(second.tree, path));
  // A program holds its debug file's checksum, and the bill of materials every file's.
  const path = differing.find((one) => !/\.(?:debug|pdb|cdx\.json)$/.test(one)) ?? differing[0];
  if (path === undefined) throw new BuildError("the two archives differ, though all their files are the same");
  const remedy = "Look for __DATE__ and __TIME__ (set SOURCE_DATE_EPOCH), absolute paths and random values.";
  if (!first.tree.find(path) || !second.tree.find(path))
    throw new BuildError(`the build is not reproducible: only one of two builds made ${path}`, { hint: remedy });
  const kept = join(dirname(first.tree.root), "second", basename(path));
  fs.cpSync(second.tree.fileOf(path), kept, { verbatimSymlinks: true });
  throw new BuildError(`the build is not reproducible: ${path} differs between two builds`, {
    hint: `${remedy} Compare ${first.tree.fileOf(path)} with ${kept}.`,
  });
}
