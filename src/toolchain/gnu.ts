import { basename } from "node:path";
import { objectFormatOf } from "../binary/formats.ts";
import { isCxx, languageOf } from "../project/languages/sources.ts";
import { BuildError } from "../system/errors.ts";
import { AS_GNU_LD, isStoreClang, withoutGccOptions } from "./gcc-options.ts";
import {
  CONFIG_FLAGS,
  gnuFlags,
  picFlags,
  prefixMapFlags,
  sharedLibraryFlags,
  standardFlag,
  toLinker,
} from "./gnu-flags.ts";
import { inKnownCase, libraryWord, searchFolders } from "./link-inputs.ts";
import {
  type Command,
  type CompileJob,
  compileFeatures,
  type Dialect,
  type FirstIncludes,
  gather,
  type LinkJob,
  standardOf,
  type Toolchain,
} from "./model.ts";
import { compiledFiles, moduleFlags } from "./modules.ts";
import { compileResources } from "./resources.ts";
import { flagsIn, runtimesAskedBy } from "./runtimes.ts";
import { traitsOf } from "./switches.ts";
import { asOperand, listed, quoteForGnu, toolOf } from "./words.ts";

/** Only the host's own target may depend on the processor that happens to build it. */
function refuseNativeCpu({ target }: Toolchain, flags: readonly string[]): void {
  const flag = target.isHost ? undefined : flags.find((one) => /^-m(?:arch|cpu|tune)=native\b/.test(one));
  if (flag === undefined) return;
  throw new BuildError(`${flag} means this machine's processor, but ${target.name} programs must run on others`, {
    hint: `Name a processor instead, or keep the flag for this machine: "when: [{target: host, cflags: [${flag}]}]".`,
  });
}

/** Everything but the files. */
function compilerWords(toolchain: Toolchain, job: Omit<CompileJob, "source" | "object">): string[] {
  const { settings, language, config } = job;
  const features = [...compileFeatures(toolchain, job), ...runtimesAskedBy(toolchain, flagsIn(settings))];
  const standard = standardOf(job);
  const own = [...(language === "rc" ? [] : settings.cflags), ...(isCxx(language) ? settings.cxxflags : [])];
  refuseNativeCpu(toolchain, own);
  return [
    ...toolOf(toolchain, isCxx(language) ? "cxx" : "cc"),
    ...gather(toolchain, features, "flags"),
    ...CONFIG_FLAGS[config],
    ...gather(toolchain, features, "cflags"),
    ...prefixMapFlags(toolchain),
    ...(job.isForLibrary ? picFlags(toolchain.target) : []),
    ...(standard ? [standardFlag(standard)] : []),
    ...settings.defines.map((define) => `-D${define}`),
    ...job.include.map((folder) => `-I${folder}`),
    ...gnuFlags.compileSwitches(settings, language, traitsOf(toolchain)),
    ...withoutGccOptions(toolchain, own),
  ];
}

/** GCC would name its sections at random, and an `ar` without GCC's plugin can index only ordinary code. */
function gccLtoWords({ compiler }: Toolchain, { settings, object, isForLibrary }: CompileJob): string[] {
  if (!settings.lto || compiler !== "gcc") return [];
  return [`-frandom-seed=${object}`, ...(isForLibrary ? ["-ffat-lto-objects"] : [])];
}

function translate(toolchain: Toolchain, job: CompileJob, output: string, mode: readonly string[]): Command {
  const { source, language } = job;
  const words = compilerWords(toolchain, job);
  const files = [...gccLtoWords(toolchain, job), ...moduleFlags(job), ...mode, asOperand(source), "-o", output];
  // Plain assembly is not preprocessed, so most of the flags go unused.
  const quiet = toolchain.compiler === "clang" ? ["-Qunused-arguments"] : [];
  if (language === "asm") return { argv: [...words, ...quiet, ...files], inputs: [source], outputs: [output] };
  const depfile = `${output}.d`;
  return {
    argv: [...words, "-MD", "-MF", depfile, ...files],
    ...compiledFiles(job, output),
    depfile,
    quoteInFile: quoteForGnu,
  };
}

function compile(toolchain: Toolchain, job: CompileJob): Command[] {
  if (job.language !== "rc") {
    const language = job.modules?.output ? "c++-module" : job.language;
    // The driver knows only the usual extensions, in their usual spelling, and takes some for a module's interface.
    const isKnown = language !== "c++-module" && /\.(?:[cCsSm]|cc|cpp|cxx|c\+\+|mm)$/.test(job.source);
    return [translate(toolchain, job, job.object, isKnown ? ["-c"] : ["-x", language, "-c"])];
  }
  const script = `${job.object}.i`;
  return [
    translate(toolchain, job, script, ["-E", "-DRC_INVOKED", "-x", "c"]),
    compileResources(toolchain, job, script),
  ];
}

function precompile(
  toolchain: Toolchain,
  job: Omit<CompileJob, "object">,
  folder: string,
): FirstIncludes & { command: Command } {
  const isClang = toolchain.compiler === "clang";
  const stem = `${folder}/${basename(job.source)}`;
  const output = `${stem}.${isClang ? "pch" : "gch"}`;
  const depfile = `${output}.d`;
  // Clang would refuse the file once a header is touched, though nothing in it changed.
  const noTimestamp = isClang ? ["-Xclang", "-fno-pch-timestamp"] : [];
  const files = ["-MD", "-MF", depfile, "-x", `${job.language}-header`, "-c", asOperand(job.source), "-o", output];
  const argv = [...compilerWords(toolchain, job), ...noTimestamp, ...files];
  return {
    command: { argv, inputs: [job.source], outputs: [output], depfile, quoteInFile: quoteForGnu },
    flags: isClang ? ["-include-pch", output] : ["-Winvalid-pch", "-include", stem],
    inputs: [output],
  };
}

/** The files of one link, ending with the one that `-o` names. Emscripten writes a script, a module and maybe a page. */
function linkedFiles(toolchain: Toolchain, { output, features }: LinkJob): string[] {
  const additions = [toolchain, ...features.map((name) => toolchain.features[name])];
  const suffixes = additions.flatMap((one) => one?.linkSuffixes ?? []);
  return suffixes.length > 0 ? suffixes.map((suffix) => output.replace(/\.\w+$/, suffix)) : [output];
}

/** Only where the project's flags bring one of the differences into play. */
function asGnuLd(toolchain: Toolchain, ldflags: readonly string[]): string[] {
  const matters = ldflags.some((flag) => /-(?:version-script|gc-sections)/.test(flag));
  const isOurLld = isStoreClang(toolchain) && !ldflags.some((flag) => /^-fuse-ld=(?!lld)/.test(flag));
  return matters && isOurLld && objectFormatOf(toolchain.target).hasSymbolVersions ? [`-Wl,${AS_GNU_LD.join()}`] : [];
}

function link(toolchain: Toolchain, job: LinkJob): Command[] {
  const { output, importLibrary, features, scratch } = job;
  refuseNativeCpu(toolchain, job.ldflags);
  const files = linkedFiles(toolchain, job);
  const isScript = (path: string): boolean => languageOf(path) === "ld";
  const { words, responseFile } = listed(
    job.inputs.filter((path) => !isScript(path)),
    scratch,
  );
  // A flag may have named the file already, perhaps as a version script.
  const scripts = job.inputs.filter((path) => isScript(path) && !job.ldflags.some((flag) => flag.includes(path)));
  const userFolders = searchFolders(job.ldflags);
  const spell = (word: string): string =>
    word.startsWith("-l") ? `-l${inKnownCase(word.slice(2), toolchain, userFolders)}` : word;
  const depfile = toolchain.linkDepfile ? `${scratch}.d` : undefined;
  const argv = [
    ...toolOf(toolchain, job.hasCxx ? "cxx" : "cc"),
    ...gather(toolchain, features, "flags"),
    ...gather(toolchain, features, "ldflags"),
    ...asGnuLd(toolchain, job.ldflags),
    ...sharedLibraryFlags(toolchain.target, job),
    ...gnuFlags.linkSwitches(job.switches, traitsOf(toolchain)),
    ...scripts.flatMap((path) => ["-T", asOperand(path)]),
    ...(depfile ? toLinker(`--dependency-file=${depfile}`) : []),
    "-o",
    files.at(-1) ?? output,
    ...words,
    ...withoutGccOptions(toolchain, job.ldflags).map(spell),
    ...job.libs.map(libraryWord).map(spell),
    ...gather(toolchain, features, "libs"),
  ];
  const beside = [...files.filter((file) => file !== output), ...(importLibrary ? [importLibrary] : [])];
  return [{ argv, inputs: job.inputs, outputs: [output, ...beside], depfile, responseFile, quoteInFile: quoteForGnu }];
}

/** gcc, clang and the drivers that take their options. */
export const gnu: Dialect = {
  ...gnuFlags,
  linkTool: "cc",
  writesPdb: false,
  hasStdlibChoice: true,
  exportedConfigFlags: CONFIG_FLAGS,
  flagsForTools: (toolchain, job) => compilerWords(toolchain, job).slice(1),
  precompile,
  objectSuffix: ({ compiler }, language) => (language === "rc" && compiler === "clang" ? ".res" : ".o"),
  staticLibraryName: (name) => `lib${name}.a`,
  importLibraryName: (name) => `lib${name}.dll.a`,
  compile,
  link,
  archive(toolchain, output, objects, scratch) {
    const { hasDeterministicAr, lacksArResponseFiles } = toolchain.target.platform;
    const { words, responseFile } = lacksArResponseFiles
      ? { words: objects.map(asOperand), responseFile: undefined }
      : listed(objects, scratch);
    // `q` keeps two members of one name, and `D` leaves out times and owners.
    const operation = hasDeterministicAr ? "qcsD" : "qcs";
    return {
      argv: [...toolOf(toolchain, "ar"), operation, output, ...words],
      inputs: objects,
      outputs: [output],
      responseFile,
    };
  },
};
