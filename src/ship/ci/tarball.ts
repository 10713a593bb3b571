import * as fs from "node:fs";
import { dirname, join, relative } from "node:path";
import { create } from "tar";
import { assetPath } from "../../system/assets.ts";
import { BuildError } from "../../system/errors.ts";
import { withForwardSlashes } from "../../system/files.ts";
import { makeTemporaryFolder } from "../../system/temporary.ts";

interface PackageJson {
  files: string[];
  dependencies?: Record<string, string>;
  bundleDependencies: string[];
}

/** The timestamp that npm gives to packed files. */
const FIXED_TIME = new Date("1985-10-26T08:15:00Z");

function manifestOf(folder: string): PackageJson {
  return JSON.parse(fs.readFileSync(join(folder, "package.json"), "utf8"));
}

/** Looks where Node would, but no higher than `root`, so that the place is the same in the tarball. */
function folderOf(name: string, user: string, root: string): string {
  for (let folder = user; folder.startsWith(root); folder = dirname(folder)) {
    const found = join(folder, "node_modules", name);
    if (fs.existsSync(found)) return found;
    if (folder === root) break;
  }
  throw new BuildError(`this copy of Crossway cannot be packed: its own node_modules lacks ${name}`, {
    hint: "Install Crossway with npm, or name a git address or a tarball with --install.",
  });
}

function bundledFolders(root: string, names: readonly string[]): Set<string> {
  const folders = new Set(names.map((name) => folderOf(name, root, root)));
  for (const folder of folders) {
    for (const name of Object.keys(manifestOf(folder).dependencies ?? {})) folders.add(folderOf(name, folder, root));
  }
  return folders;
}

function filesAt(path: string): string[] {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? [path] : [];
  return fs
    .readdirSync(path)
    .filter((name) => name !== "node_modules" && !/\.(?:map|tmp)$/.test(name))
    .flatMap((name) => filesAt(join(path, name)));
}

/** An entry of `files` is a path, or a folder's files with one ending. */
function shippedFiles(root: string, entry: string): string[] {
  const [folder = "", ending = ""] = entry.split("/*");
  const place = join(root, folder);
  return filesAt(place).filter((file) => ending === "" || (dirname(file) === place && file.endsWith(ending)));
}

/**
 * This copy as a tarball that npm installs with no registry and no script. The same copy gives the same bytes.
 * `npm pack` would run the `prepare` script, which an installed copy lacks.
 */
export function packOwnCopy(): Buffer {
  const root = assetPath();
  const manifest = manifestOf(root);
  const { files, bundleDependencies, dependencies = {} } = manifest;
  const sources = [
    ...[...files, "README.md", "LICENSE"].flatMap((entry) => shippedFiles(root, entry)),
    ...[...bundledFolders(root, bundleDependencies)].flatMap(filesAt),
  ];
  const stage = makeTemporaryFolder("tarball");
  const put = (path: string, content: string | Buffer): string => {
    const name = `package/${withForwardSlashes(path)}`;
    fs.mkdirSync(dirname(join(stage, name)), { recursive: true });
    fs.writeFileSync(join(stage, name), content);
    fs.chmodSync(join(stage, name), 0o644);
    return name;
  };
  try {
    // The other dependencies are inside dist/.
    const needed = Object.fromEntries(bundleDependencies.map((name) => [name, dependencies[name]]));
    const packed = { ...manifest, scripts: undefined, devDependencies: undefined, dependencies: needed };
    const names = [
      put("package.json", `${JSON.stringify(packed, undefined, 2)}\n`),
      ...sources.map((file) => put(withForwardSlashes(relative(root, file)), fs.readFileSync(file))).sort(),
    ];
    const file = join(stage, "packed.tgz");
    create({ file, cwd: stage, sync: true, gzip: true, portable: true, mtime: FIXED_TIME }, names);
    return fs.readFileSync(file);
  } finally {
    fs.rmSync(stage, { recursive: true, force: true });
  }
}
