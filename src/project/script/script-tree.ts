import { dirname, isAbsolute, resolve } from "node:path";
import { isInside } from "../../system/files.ts";
import type { Witness } from "../../system/witness.ts";
import { decodeText } from "../files/encoding.ts";
import { FileTree } from "../files/file-tree.ts";
import type { Project, Settings } from "../model.ts";

const NAMING_LINE =
  /^[ \t]*#[ \t]*(?:include|import|embed|define|if|elif).*|^[ \t]*(?:export )?import .*|\.inc(?:bin|lude).*/gm;
const NAMED_FILE = /[<"]([^<>"\\\s][^<>"\\\p{Cc}]*)\\?[>"]/gu;

function searchedFolders({ include = [], cflags = [], cxxflags = [] }: Partial<Settings>): string[] {
  const flags = [...cflags, ...cxxflags].join("\n");
  return [...include, ...[...flags.matchAll(/^-(?:I|iquote|isystem)\s?(.+)/gm)].map(([, folder = ""]) => folder)];
}

/**
 * A script may be in a home folder, which is too large to list. This tree lists only the files that the sources include
 * or name. It looks for each wherever the compiler would, so a new header that shadows another is still noticed.
 */
export class ScriptTree extends FileTree {
  readonly #project: Project;
  readonly #witness: Witness;
  #reached: readonly string[] | undefined;

  constructor(project: Project, witness: Witness) {
    super(project.root, witness, project.buildDir);
    this.#project = project;
    this.#witness = witness;
  }

  override filesUnder(folder: string): readonly string[] {
    if (!this.#holdsScript(folder)) return super.filesUnder(folder);
    this.#reached ??= this.#reach();
    return this.#reached;
  }

  /** An explicit pattern is expanded in full, however many files it matches. */
  override expand(pattern: string): readonly string[] {
    return this.#project.tree.expand(pattern);
  }

  #holdsScript(folder: string): boolean {
    return isInside(resolve(this.root, folder), this.root);
  }

  #reach(): string[] {
    const settings = this.#project.layers.map((layer) => layer.settings);
    const folders = [...new Set(settings.flatMap(searchedFolders).map((folder) => this.spell(folder)))];
    const nearby = folders.filter((folder) => !isAbsolute(folder));
    const sources = settings.flatMap(({ sources = [], pch }) => [...sources, ...(pch ? [pch] : [])]);
    const found = new Set(this.match(sources));
    for (const file of found) {
      for (const name of this.#namesIn(file)) {
        const places = [dirname(file), ...nearby].map((folder) => this.spell(resolve(this.root, folder, name)));
        for (const place of places) if (!isAbsolute(place) && this.kindOf(place) === "file") found.add(place);
      }
    }
    // Headers that system headers include are also searched for in the include directories.
    const open = settings.flatMap(({ include = [] }) => include).filter((folder) => this.#holdsScript(folder));
    return [...new Set([...found, ...open.flatMap((folder) => this.expand(`${folder}/*`))])].sort();
  }

  #namesIn(file: string): string[] {
    const text = decodeText(this.#witness.read(resolve(this.root, file)) ?? Buffer.alloc(0));
    const lines = text.match(NAMING_LINE) ?? [];
    return lines.flatMap((line) => [...line.matchAll(NAMED_FILE)].map(([, name = ""]) => name));
  }
}
