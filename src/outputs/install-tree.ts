import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { BuildError } from "../system/errors.ts";
import { sha256OfFileSync } from "../system/hash.ts";

/** A file for an installed tree. */
export interface InstallFile {
  /** Relative to the root of the tree, with forward slashes. */
  path: string;
  /** Absolute. */
  source: string;
  /** True for a program or shared library. Such a file is stripped, and the libraries it loads are added too. */
  isLinked?: boolean;
  /** Where its PDB would be, if not beside `source`. */
  pdb?: string;
}

export interface InstallTreeEntry {
  path: string;
  /** Where it was copied from. */
  source?: string | undefined;
  /** The text of a symbolic link. */
  link?: string | undefined;
  isLinked?: boolean | undefined;
  pdb?: string | undefined;
  isExecutable: boolean;
}

export function pdbOf(path: string): string {
  return path.replace(/(?:\.\w+)?$/, ".pdb");
}

/** A folder laid out as bin/, lib/ and include/, and what has been put in it. */
export class InstallTree {
  readonly root: string;
  readonly #members = new Map<string, InstallTreeEntry>();
  readonly #ignoresCase: boolean;

  constructor(root: string, { ignoresCase }: { ignoresCase: boolean }) {
    this.root = root;
    this.#ignoresCase = ignoresCase;
  }

  /** Sorted by path, independently of the locale. */
  members(): InstallTreeEntry[] {
    return [...this.#members.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
  }

  find(path: string): InstallTreeEntry | undefined {
    return this.#members.get(this.#keyOf(path));
  }

  fileOf(path: string): string {
    return join(this.root, path);
  }

  /** The same content may be added twice. */
  copy({ path, source, isLinked, pdb }: InstallFile): InstallTreeEntry {
    const earlier = this.find(path);
    if (earlier?.source && sha256OfFileSync(earlier.source) === sha256OfFileSync(source)) return earlier;
    const isExecutable = isLinked === true || (fs.statSync(source).mode & 0o100) !== 0;
    return this.#add({ path, source, isLinked, pdb, isExecutable }, (file) =>
      fs.copyFileSync(source, file, fs.constants.COPYFILE_FICLONE),
    );
  }

  write(path: string, content: string | Uint8Array, { isExecutable = false } = {}): InstallTreeEntry {
    return this.#add({ path, isExecutable }, (file) => fs.writeFileSync(file, content));
  }

  link(path: string, link: string): InstallTreeEntry {
    return this.#add({ path, link, isExecutable: false }, (file) => fs.symlinkSync(link, file));
  }

  #keyOf(path: string): string {
    return this.#ignoresCase ? path.toLowerCase() : path;
  }

  #add(member: InstallTreeEntry, make: (file: string) => void): InstallTreeEntry {
    const earlier = this.find(member.path);
    if (earlier) {
      const [first, second] = [earlier, member].map(({ source }) => source ?? "a file that Crossway writes");
      throw new BuildError(`both ${first} and ${second} would become ${member.path}`, {
        hint: 'Rename one, or leave it out with "products" or "files" under "dist".',
      });
    }
    const file = this.fileOf(member.path);
    fs.mkdirSync(dirname(file), { recursive: true });
    make(file);
    if (member.link === undefined) fs.chmodSync(file, member.isExecutable ? 0o755 : 0o644);
    this.#members.set(this.#keyOf(member.path), member);
    return member;
  }
}
