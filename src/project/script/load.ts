// biome-ignore lint/plugin/witness: it compares with its own copy, which the engine then tracks.
import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, extname, join, parse, relative } from "node:path";
import { usageError } from "../../system/errors.ts";
import { withForwardSlashes, writeAtomically } from "../../system/files.ts";
import { sha256 } from "../../system/hash.ts";
import type { Witness } from "../../system/witness.ts";
import { decodeText, utf16Order } from "../files/encoding.ts";
import { FileTree } from "../files/file-tree.ts";
import { SAFE_NAME_HINT, toSafeName } from "../infer/safe-names.ts";
import { shippedTools } from "../languages/language-tools.ts";
import { languageOf } from "../languages/sources.ts";
import { projectFrom, type ReadOptions } from "../load/load.ts";
import { hostFacts } from "../load/owners.ts";
import type { ParsedData, ParsedFile } from "../load/parsed-file.ts";
import { onlyFileOf, readProjectFile } from "../load/project-file.ts";
import { defaultTest } from "../load/tests.ts";
import type { Project } from "../model.ts";
import { valueAt } from "../schema/issues.ts";
import { withoutVariables } from "../variables/variables.ts";
import { parseYamlData } from "../yaml/file.ts";
import { asProjectFile, SCRIPT_KEYS } from "./as-project-file.ts";
import { noteScriptUse, SCRIPT_OUTPUTS, scriptsFolder } from "./folders.ts";
import { ScriptTree } from "./script-tree.ts";
import { settingsComment } from "./settings-comment.ts";

/** The settings that a command can give sources with no project. */
export interface ScriptOptions {
  /** The product's name. */
  name?: string | undefined;
  pkg?: readonly string[] | undefined;
  debian?: readonly string[] | undefined;
}

/** Sources that are built with no project. */
export interface ScriptRequest extends ReadOptions, ScriptOptions {
  /** Absolute. The first one holds the settings, and its folder is where their paths start. */
  files: readonly string[];
  /** Absolute. A folder of the cache by default. */
  buildDir?: string | undefined;
  /** True to infer the product's kind, as in a project. Otherwise it is an executable. */
  mayBeLibrary?: boolean | undefined;
}

export interface Script {
  project: Project;
  /** Maps each copy that is compiled in place of a source file to the name of the original. */
  copies: Map<string, string>;
}

const literal = (path: string): string => withoutVariables(withForwardSlashes(path));

function readSource(given: string, witness: Witness): { path: string; content: Buffer } {
  const stats = witness.stat(given);
  if (!stats?.isFile()) {
    throw usageError(`${given} ${stats ? "is not a file" : "does not exist"}`, {
      hint: "A source's path starts from the current folder, or from -C.",
    });
  }
  const path = witness.realPath(given);
  return { path, content: witness.read(path) ?? Buffer.alloc(0) };
}

/**
 * A compilable copy of a source file that has a `#!` line, is in UTF-16 or has an unknown extension. Undefined if no
 * copy is needed.
 */
function compilerCopy(name: string, content: Buffer, isKnown: boolean): Buffer | undefined {
  const isWide = utf16Order(content) !== undefined;
  // Latin-1 keeps every byte as it is.
  const text = (isWide ? Buffer.from(decodeText(content)) : content).toString("latin1").replace(/^\xef\xbb\xbf/, "");
  if (!isWide && !text.startsWith("#!") && isKnown) return undefined;
  const isPreprocessed = !isKnown || /^(?:c|asm-cpp)/.test(languageOf(name) ?? "");
  const mark = Buffer.from(isPreprocessed ? `#line 1 ${JSON.stringify(name)}\n` : "");
  return Buffer.concat([mark, Buffer.from(text.replace(/^#![^\r\n]*/, ""), "latin1")]);
}

function settingsOf(path: string, content: Buffer, witness: Witness): ParsedData[] {
  const { dir, base, name: stem } = parse(path);
  const comment = settingsComment(base, decodeText(content).replaceAll("\r", "\n"), SCRIPT_KEYS);
  const found = comment === undefined ? [] : [parseYamlData(base, Buffer.from(comment))];
  // For `build.c`, the file would be `build.yaml`, which is a project file and not the script's settings.
  const beside = stem === "build" ? undefined : onlyFileOf(dir, [`${stem}.yaml`, `${stem}.yml`], witness);
  if (beside === undefined) return found;
  const { dataFor, locate } = readProjectFile(beside, basename(beside), witness);
  return [...found, { data: dataFor(hostFacts()), locate }];
}

function asScript(project: Project, witness: Witness, mayBeLibrary = false): Project {
  const isItsOwnTest = project.tests.length === 0 && !mayBeLibrary;
  const tests = isItsOwnTest ? [defaultTest(project.name, project.root)] : project.tests;
  const own: Project = { ...project, isScript: true, tests, tree: new ScriptTree(project, witness) };
  own.forBuild = (...asked) => {
    const other = project.forBuild(...asked);
    return other === project ? own : asScript(other, witness, mayBeLibrary);
  };
  return own;
}

/** Makes a project with one product from source files. It writes nothing next to them. */
export function loadScript(request: ScriptRequest, cache: string, witness: Witness): Script {
  const sources = request.files.map((file) => readSource(file, witness));
  const [main] = sources as [(typeof sources)[number]];
  const root = dirname(main.path);
  const name = request.name ?? toSafeName(parse(main.path).name);
  if (toSafeName(name) !== name)
    throw usageError(`--name "${name}" is not safe as a file name`, { hint: SAFE_NAME_HINT });
  const settings = settingsOf(main.path, main.content, witness);
  const folder = join(
    scriptsFolder(cache),
    `${name}-${sha256(sources.map(({ path }) => path).join("\0")).slice(0, 12)}`,
  );
  noteScriptUse(folder);

  const tools = shippedTools(new FileTree(root, witness), witness);
  const declaresTools = settings.some(({ data }) => valueAt(data, ["tools"]) !== undefined);
  const copies = new Map<string, string>();
  const when: object[] = [];
  const compiled = sources.map(({ path, content }, index) => {
    const relativePath = withForwardSlashes(relative(root, path));
    const isKnown = tools.isSource(path) || (declaresTools && extname(path) !== "");
    const copy = compilerCopy(relativePath, content, isKnown);
    if (!copy) return relativePath;
    const file = join(folder, `source${index}`, basename(path) + (isKnown ? "" : ".cpp"));
    if (!(existsSync(file) && readFileSync(file).equals(copy))) writeAtomically(file, copy);
    copies.set(file, relativePath);
    // The copy is in another folder, so tell the compiler to search the original's folder for quoted includes.
    when.push({ files: literal(file), cflags: [literal(`-iquote${dirname(relativePath)}`)] });
    return file;
  });
  const { buildDir = join(folder, SCRIPT_OUTPUTS) } = request;
  const product = {
    kind: request.mayBeLibrary ? undefined : "executable",
    sources: compiled.map(literal),
    pkg: request.pkg,
    when,
  };
  const data = {
    name: literal(name),
    buildDir: literal(buildDir),
    debian: request.debian,
    products: { [name]: product },
  };
  const written: ParsedFile[] = [
    { dataFor: () => data, locate: () => "the command line" },
    ...settings.map((file) => asProjectFile(file, name)),
  ];
  const project = asScript(projectFrom({ root, start: "." }, written, witness, request), witness, request.mayBeLibrary);
  return {
    project,
    copies: new Map([...copies].map(([file, relativePath]) => [project.tree.spell(file), relativePath])),
  };
}
