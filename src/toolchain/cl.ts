import { posix, resolve } from "node:path";
import { CONFIG_FACTS } from "../project/builtin-configs.ts";
import type { BuiltinConfig } from "../project/model.ts";
import type { Store } from "../store/store.ts";
import { BuildError, usageError } from "../system/errors.ts";
import type { Target } from "../target/model.ts";
import { listExports } from "./cl-exports.ts";
import { clFlags, compilerFlags, linkerFlag, pathFor, standardFlags } from "./cl-flags.ts";
import { underWine } from "./cl-wine.ts";
import { prefixMapFlags } from "./gnu-flags.ts";
import { entryInAnyCase, libraryWord, linkerWords, searchFolders } from "./link-inputs.ts";
import {
  type Command,
  type CompileJob,
  compileFeatures,
  type Dialect,
  gather,
  type LinkJob,
  standardOf,
  type Toolchain,
} from "./model.ts";
import { compiledFiles, moduleFlags } from "./modules.ts";
import { compileResources } from "./resources.ts";
import { traitsOf } from "./switches.ts";
import { asOperand, listed, quoteForWindows, toolOf } from "./words.ts";

/** -Z7 keeps debug information in the object, so that compiles share no file and need no server. */
const CONFIG_FLAGS: Record<BuiltinConfig, string[]> = {
  Debug: ["-Od", "-Z7"],
  Release: ["-O2", "-DNDEBUG"],
  Coverage: ["-Od", "-Z7"],
  Sanitize: ["-O1", "-Z7"],
  RelWithDebInfo: ["-O2", "-Z7", "-DNDEBUG"],
  MinSizeRel: ["-O1", "-DNDEBUG"],
};

/** Everything but the files. */
function compilerWords(toolchain: Toolchain, job: Omit<CompileJob, "source" | "object">): string[] {
  const { settings, language, config } = job;
  const { compiler, target } = toolchain;
  const isCxx = language === "c++";
  const features = compileFeatures(toolchain, job);
  // Left alone, these compilers would choose C++14, and the other targets' choose C++17.
  const standard = standardOf(job) ?? (isCxx ? "c++17" : language === "c" && "gnu17");
  return [
    ...toolOf(toolchain, isCxx ? "cxx" : "cc"),
    ...gather(toolchain, features, "flags"),
    ...CONFIG_FLAGS[config],
    target.linkage === "dynamic" ? "-MD" : "-MT",
    ...(isCxx && settings.exceptions !== false ? ["-EHsc"] : []),
    ...(standard ? standardFlags(compiler, standard) : []),
    ...settings.defines.map((define) => `-D${define}`),
    // Before the route's folders, which for cl.exe are plain -I too.
    ...job.include.map((folder) => `-I${pathFor(compiler, folder)}`),
    ...gather(toolchain, features, "cflags"),
    ...prefixMapFlags(toolchain).map((flag) => `-clang:${flag}`),
    ...clFlags.compileSwitches(settings, language, traitsOf(toolchain)),
    ...compilerFlags(compiler, [...(language === "rc" ? [] : settings.cflags), ...(isCxx ? settings.cxxflags : [])]),
  ];
}

function translate(toolchain: Toolchain, job: CompileJob, output: string, mode: readonly string[]): Command {
  const { source, language } = job;
  const words = [...compilerWords(toolchain, job), ...compilerFlags(toolchain.compiler, moduleFlags(job)), ...mode];
  const files = compiledFiles(job, output);
  const isAssembly = language.startsWith("asm");
  const asCxx = job.modules?.output ? "-xc++-module" : "-TP";
  const kind = isAssembly ? ["-Qunused-arguments"] : [language === "c++" ? asCxx : "-TC"];
  if (toolchain.compiler === "msvc") {
    if (isAssembly) throw usageError(`cl.exe cannot assemble ${source}`, { hint: "Use --toolchain clang-cl." });
    const argv = [...words, ...kind, "-showIncludes", pathFor("msvc", asOperand(source))];
    return underWine(toolchain, { argv, ...files }, source);
  }
  const depfile = language === "asm" ? undefined : `${output}.d`;
  const tracking = depfile ? ["-clang:-MD", `-clang:-MF${depfile}`] : [];
  // After `--`, a path such as /Users/a.c is no option.
  return { argv: [...words, ...kind, ...tracking, "--", asOperand(source)], ...files, depfile };
}

function compile(toolchain: Toolchain, job: CompileJob): Command[] {
  if (job.language !== "rc") return [translate(toolchain, job, job.object, ["-c", `-Fo${job.object}`])];
  const script = `${job.object}.i`;
  return [
    translate(toolchain, job, script, ["-P", `-Fi${script}`, "-DRC_INVOKED"]),
    compileResources(toolchain, job, script),
  ];
}

/** The file that `-lNAME` means. The linker itself finds the system's libraries in any letter case. */
function libraryFile({ root, compiler }: Toolchain, name: string, userFolders: readonly string[]): string[] {
  const bare = name.replace(/\.lib$/i, "");
  const files = name.startsWith(":")
    ? [name.slice(1)]
    : [`${bare}.lib`, `lib${bare}.lib`, `lib${bare}.dll.a`, `lib${bare}.a`];
  for (const folder of userFolders) {
    const found = files.map((file) => entryInAnyCase(resolve(root, folder), file)).find(Boolean);
    if (found) return [pathFor(compiler, asOperand(posix.join(folder, found)))];
  }
  return clFlags.isInRuntime(name) ? [] : files.slice(0, 1);
}

function userLinkWords(toolchain: Toolchain, { ldflags, libs }: LinkJob): string[] {
  const words = linkerWords([...ldflags, ...libs.map(libraryWord)]);
  const folders = searchFolders(words);
  const takesNext = (word = ""): boolean => /^(?:-[Ll]|--(?:stack|heap|subsystem|entry))$/.test(word);
  return words.flatMap((own, at) => {
    const before = words[at - 1] ?? "";
    if (takesNext(own)) return [];
    const word = takesNext(before) ? `${before}${before.startsWith("--") ? "=" : ""}${own}` : own;
    const name = /^-l(?!ibpath:|tcg\b|argeaddressaware|ld\w+:)(.+)/.exec(word)?.[1];
    return name ? libraryFile(toolchain, name, folders) : linkerFlag(toolchain.compiler, word);
  });
}

function kindWords({ isShared, features, entry }: LinkJob): string[] {
  if (isShared) return ["-dll"];
  return features.includes("gui") ? ["-subsystem:windows", ...clFlags.entryFlags(entry ? [entry] : [], true)] : [];
}

function withFiles(toolchain: Toolchain, files: readonly string[], scratch: string): ReturnType<typeof listed> {
  const paths = files.map((path) => pathFor(toolchain.compiler, path));
  return listed(paths, scratch, quoteForWindows);
}

function started(toolchain: Toolchain, command: Command): Command {
  return toolchain.compiler === "msvc" ? underWine(toolchain, command) : command;
}

function link(toolchain: Toolchain, job: LinkJob): Command[] {
  const { output, importLibrary, features, scratch } = job;
  const { compiler } = toolchain;
  const userWords = userLinkWords(toolchain, job);
  const isDefinitions = (path: string): boolean => /\.def$/i.test(path);
  const namesExports = job.inputs.some(isDefinitions) || userWords.some((word) => /^[-/](?:def|export):/i.test(word));
  const listing = importLibrary && !namesExports ? [listExports(toolchain, job)] : [];
  const inputs = [...job.inputs, ...listing.map(({ outputs }) => outputs[0])];
  const code = inputs.filter((path) => !isDefinitions(path));
  const { words, responseFile } = withFiles(toolchain, code, scratch);
  const debugWord = userWords.findLast((word) => /^[-/]debug(?::|$)/i.test(word));
  const hasPdb =
    debugWord === undefined ? CONFIG_FACTS[job.config].hasDebugInfo : !/:(?:none|dwarf|symtab)/i.test(debugWord);
  // Where the user names the file, it is theirs.
  const pdb = hasPdb && !userWords.some((word) => /^[-/]pdb:/i.test(word)) ? [output.replace(/\.\w+$/, ".pdb")] : [];
  const argv = [
    ...toolOf(toolchain, "ld"),
    ...gather(toolchain, features, "ldflags"),
    ...kindWords(job),
    ...(importLibrary ? [`-implib:${importLibrary}`] : []),
    ...clFlags.linkSwitches(job.switches, traitsOf(toolchain)),
    ...(hasPdb ? ["-debug", ...pdb.map((path) => `-pdb:${path}`)] : []),
    `-out:${output}`,
    ...inputs.filter(isDefinitions).map((path) => `-def:${pathFor(compiler, path)}`),
    ...words,
    ...userWords,
    ...gather(toolchain, features, "libraryFolders").map((folder) => `-libpath:${pathFor(compiler, folder)}`),
    ...gather(toolchain, features, "libs"),
  ];
  const outputs = [output, ...(importLibrary ? [importLibrary] : []), ...pdb] as const;
  return [...listing, started(toolchain, { argv, inputs, outputs, responseFile })];
}

/** Refuses what the toolchains with Microsoft's options cannot do. */
function checkTarget(target: Target, store: Store): void {
  if (target.sysroot !== undefined) {
    throw usageError(`${target.name} takes no sysroot`, {
      hint: `Import that SDK with \`build package install msvc --import-directory ${target.sysroot}\`.`,
    });
  }
  const provides = store.installed("msvc")?.receipt.provides;
  if (provides && !provides[`lib-${target.arch}`]) {
    throw new BuildError(`the package msvc has no libraries for ${target.arch}`, {
      hint: "Import a copy that has them, or run `build package remove msvc`.",
    });
  }
  if (target.routes[0]?.compiler !== "msvc") return;
  if (!/^(?:x86_64|aarch64)-pc-windows-msvc$/.test(target.triple)) {
    throw usageError(`cl.exe cannot be given the triple ${target.triple}`, { hint: "Use --toolchain clang-cl." });
  }
  if (!provides?.[`cl-${target.arch}`]) {
    throw new BuildError(`the toolchain msvc needs Microsoft's cl.exe for ${target.arch}, which is not installed`, {
      hint: "Run `build package install msvc --wine`.",
    });
  }
}

/** cl.exe and clang-cl, with the librarian and linker of each. */
export const cl: Dialect = {
  ...clFlags,
  linkTool: "ld",
  writesPdb: true,
  hasStdlibChoice: false,
  clangDriver: "clang-cl",
  checkTarget,
  flagsForTools: (_toolchain, { settings }) => settings.cflags,
  objectSuffix: (_toolchain, language) => (language === "rc" ? ".res" : ".obj"),
  staticLibraryName: (name) => `${name}.lib`,
  importLibraryName: (name) => `${name}.lib`,
  compile,
  link,
  archive(toolchain, output, objects, scratch) {
    const { words, responseFile } = withFiles(toolchain, objects, scratch);
    const options = toolchain.compiler === "msvc" ? ["-nologo", "-Brepro"] : ["-llvmlibempty"];
    const argv = [...toolOf(toolchain, "ar"), ...options, `-out:${output}`, ...words];
    return started(toolchain, { argv, inputs: objects, outputs: [output], responseFile });
  },
};
