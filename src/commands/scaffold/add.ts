import { realpathSync } from "node:fs";
import { basename, extname, posix, resolve } from "node:path";
import { backendOf } from "../../backend/registry.ts";
import type { Files } from "../../generate/files.ts";
import { isHeader, languageOf } from "../../project/languages/sources.ts";
import { type LoadOptions, loadProject } from "../../project/load/load.ts";
import { currentMemberFolder } from "../../project/load/owners.ts";
import { projectRootAt } from "../../project/load/root.ts";
import type { Project } from "../../project/model.ts";
import { memberOf, qualify } from "../../project/names.ts";
import type { Context } from "../../system/context.ts";
import { usageError } from "../../system/errors.ts";
import { isInside } from "../../system/files.ts";
import { quote } from "../../system/shell.ts";
import { checkName, createFiles, type Scaffolding } from "./create.ts";
import { ProjectFileEditor } from "./project-file-editor.ts";
import { header, type Lang, SAMPLES, SUFFIXES, scriptTemplate } from "./templates.ts";

export interface AddOptions extends LoadOptions {
  lang?: Lang | undefined;
  /** Puts a pair's header in `include/`. */
  public?: boolean | undefined;
  product?: string | undefined;
}

function langOf(path: string): Lang | undefined {
  if (extname(path) === ".cpp2") return "cpp2";
  const language = languageOf(path);
  return language === "c" || language === "c++" ? language : undefined;
}

/** Adds an extension if the name has none: that of `--lang`, or else that of the most common language in `around`. */
function asSource(name: string, wanted: Lang | undefined, around: readonly string[]): [string, Lang] {
  const own = langOf(name);
  if (own && wanted && own !== wanted) throw usageError(`--lang ${wanted} contradicts the name ${name}`);
  if (own) return [name, own];
  const count = (lang: Lang): number => around.filter((file) => langOf(file) === lang).length;
  const lang = wanted ?? (["c", "c++", "cpp2"] as const).reduce((most, one) => (count(one) > count(most) ? one : most));
  return [name + SUFFIXES[lang].source, lang];
}

/**
 * The path of a new file. When run from the project's folder, it goes in the first `usual` folder that exists, unless
 * the name starts with a folder.
 */
function pathForNewFile(name: string, usual: readonly string[], project: Project, from?: string): string {
  const { root, tree } = project;
  const home = resolve(root, currentMemberFolder(project));
  const here = from === undefined ? home : realpathSync(from);
  const isFolder = (folder: string): boolean => tree.kindOf(resolve(home, folder)) === "folder";
  const isPlaced = here !== home || (name.includes("/") && isFolder(name.split("/")[0] ?? ""));
  const path = resolve(here, isPlaced ? "." : (usual.find(isFolder) ?? usual.at(-1) ?? "."), name);
  if (isInside(root, path)) return tree.spell(path);
  throw usageError(`${path} is outside the project`, { hint: `Give a path inside ${root}.` });
}

/** The include guard contains the folder, because another folder may have a header with the same name. */
function privateHeader(path: string, { name }: Project): Files {
  return { [path]: header(`${name}/${path.replace(/^src\//, "")}`) };
}

/** A public header goes in `include/`, or in the one folder there that holds all the others. */
function pairFiles(source: string, lang: Lang, project: Project, isPublic = false): Files {
  const beside = source.slice(0, -extname(source).length) + SUFFIXES[lang].header;
  const include = posix.join(currentMemberFolder(project), "include");
  const folders = new Set(project.tree.filesUnder(include).map((file) => posix.dirname(posix.relative(include, file))));
  const spelling = posix.join(isPublic && folders.size === 1 ? [...folders].join() : ".", basename(beside));
  const made = isPublic ? { [`${include}/${spelling}`]: header(spelling) } : privateHeader(beside, project);
  return { [source]: `#include "${spelling}"\n`, ...made };
}

/** At the top of a workspace that has no products of its own, a new file would belong to nothing. */
function checkHome(project: Project): void {
  const [first] = project.members;
  if (!first || project.focus || project.products.some(({ name }) => !memberOf(name))) return;
  throw usageError("this is the top of a workspace, and only its members have products", {
    hint: `Run the command in a member's folder, as with -C ${quote(first.folder)}.`,
  });
}

/** Adds a file, a source with its header, or a test, and lists it in the project file where that is needed. */
export function addToProject(
  what: "file" | "pair" | "test",
  name: string,
  options: AddOptions,
  context: Context,
): Scaffolding {
  checkName(name.split("/").at(-1) ?? "");
  const project = loadProject(options, context.witness);
  const { root, tree, focus } = project;
  const backend = backendOf(project);
  const home = currentMemberFolder(project);
  checkHome(project);
  if (isHeader(name)) {
    if (what !== "file") throw usageError(`${name} is a header`, { hint: "Give the source's name, or no extension." });
    const path = pathForNewFile(name, ["src", "."], project, options.projectDir);
    const created = createFiles(root, privateHeader(path, project));
    return { root, created, changed: [], next: [] };
  }
  const [fileName, lang] = asSource(name, options.lang, tree.filesUnder(home));
  const own = project.files.find(({ owner, isLocal }) => owner.member === focus && !isLocal);
  const isListed = Object.keys(own?.value.products ?? {}).length > 0;
  const { file } = focus === undefined ? project : projectRootAt(resolve(root, home), context.witness);
  const isEditable = file !== undefined && /\.ya?ml$/.test(file);
  const editor = isListed && isEditable ? new ProjectFileEditor(project, file) : undefined;
  if (!editor && options.product !== undefined) {
    throw usageError("--product is for a project whose own build.yaml lists its products", { hint: "Leave it out." });
  }
  const stem = basename(fileName, extname(fileName));
  let files: Files;
  if (what === "test") {
    if (project.tests.some((test) => test.name.toLowerCase() === qualify(focus, stem).toLowerCase()))
      throw usageError(`there is a test "${stem}" already`, { hint: "Nothing was written. Choose another name." });
    const source = pathForNewFile(fileName, ["test", "tests"], project);
    files = { [source]: SAMPLES[lang].emptyTest };
    editor?.addTest(stem, source);
  } else {
    const source = pathForNewFile(fileName, ["src", "."], project, options.projectDir);
    files =
      what === "pair" ? pairFiles(source, lang, project, options.public) : { [source]: `// ${basename(source)}\n` };
    editor?.addSource(source, options.product, options.public ? posix.join(home, "include") : undefined);
  }
  const created = createFiles(root, files);
  const isByHand = !backend.isDeclarative || (isListed && !isEditable);
  const message = `add it to ${backend.isDeclarative ? "the project file" : `the files that ${backend.name} reads`}, unless a pattern there already matches it`;
  if (isByHand) context.emit({ type: "notice", level: "note", message });
  return { root, created, changed: editor?.save() ?? [], next: what === "test" && !isByHand ? ["build test"] : [] };
}

/** A script belongs to no project, so it goes just where its name says. */
export function createScript(name: string, { lang: wanted, projectDir }: AddOptions): Scaffolding {
  checkName(name.split("/").at(-1) ?? "");
  const [fileName, lang] = asSource(name, wanted, []);
  if (lang === "cpp2")
    throw usageError("a script is C or C++", { hint: "For Cpp2, run `build new project NAME --lang cpp2`." });
  const root = resolve(projectDir ?? ".");
  const created = createFiles(root, { [fileName]: scriptTemplate(lang) }, 0o777);
  return { root, created, changed: [], next: [quote(fileName.includes("/") ? fileName : `./${fileName}`)] };
}
