import { posix } from "node:path";
import { isProgram } from "../../plan/products.ts";
import { CONFIG_FACTS } from "../../project/builtin-configs.ts";
import { isHeader } from "../../project/languages/sources.ts";
import { isPlain } from "../../system/shell.ts";
import { quoteForWindows } from "../../toolchain/words.ts";
import {
  expandMarks,
  foldersOf,
  MARKS,
  mark,
  type Outline,
  type Outlines,
  type ProductOutline,
  type SourceUnit,
  type StepOutline,
  type Text,
} from "../outline/model.ts";
import { listedFilesOf, mustAlwaysRun, pathFrom, stableId, type Variants } from "./variants.ts";
import { fields, type Xml } from "./xml.ts";

const ITEM_TYPES: Record<string, string> = { c: "ClCompile", "c++": "ClCompile", rc: "ResourceCompile" };
const MODULE_KINDS = { interface: "CompileAsCppModule", partition: "CompileAsCppModuleInternalPartition" };
export const OUT_DIR = "$(ProjectDir)out\\$(Platform)\\$(Configuration)\\";

export function platformOf({ names, platform }: Outline): string {
  return names.visualStudioPlatform ?? platform.arch;
}

export function configurationOf(outline: Outline): string {
  return `${outline.config.name}|${platformOf(outline)}`;
}

/** MSBuild reads `%XX` as a plain character. */
export function msbuildText(text: string): string {
  return text.replace(/[%$@;?*'\n\r]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`);
}

export function configurationCondition(outline: Outline): { Condition: string } {
  return { Condition: `'$(Configuration)|$(Platform)'=='${msbuildText(configurationOf(outline))}'` };
}

/** The parts of a `.vcxproj` that tell one product or step from another. */
export class VcxWriter {
  readonly #all: Outlines;

  constructor(all: Outlines) {
    this.#all = all;
  }

  /** The type and the path of each item. */
  itemsOf(variants: Variants<ProductOutline>): { type: string; path: Text; include: string }[] {
    return [...listedFilesOf(variants)].map(([path, language]) => ({
      type: ITEM_TYPES[language ?? ""] ?? (isHeader(path) ? "ClInclude" : "None"),
      path,
      include: msbuildText(pathFrom(this.#all, path).replaceAll("/", "\\")),
    }));
  }

  items(variants: Variants<ProductOutline>): Xml[] {
    const byPath = new Map(
      variants.map(({ outline, part }) => [outline, new Map(part.units.map((one) => [one.path, one]))]),
    );
    return this.itemsOf(variants).map(({ type, path, include }): Xml => {
      if (type === "ClInclude" || type === "None") return [type, { Include: include }];
      // Objects share one folder, and two sources may share a name.
      const object = `$(IntDir)${msbuildText(posix.parse(path).name)}-${stableId(path).slice(0, 8)}`;
      const metadata = variants.flatMap(({ outline, part }) => {
        const unit = byPath.get(outline)?.get(path);
        return fields(
          unit ? this.#unitFields(unit, part, outline) : { ExcludedFromBuild: "true" },
          configurationCondition(outline),
        );
      });
      const output =
        type === "ClCompile" ? { ObjectFileName: `${object}.obj` } : { ResourceOutputFileName: `${object}.res` };
      return [type, { Include: include }, [...fields(output), ...metadata]];
    });
  }

  definitions(product: ProductOutline, outline: Outline): Xml[] {
    const { kind, libs, ldflags, units } = product;
    const { isRelease, hasDebugInfo, optimization } = CONFIG_FACTS[outline.config.base];
    const shared = this.#lists(product, outline);
    const compile = {
      ...shared,
      ...(isRelease && {
        PreprocessorDefinitions: `NDEBUG;${shared.PreprocessorDefinitions ?? "%(PreprocessorDefinitions)"}`,
      }),
      ScanSourceForModuleDependencies: product.modules && "true",
      BuildStlModules: product.modules?.importsStd ? "true" : undefined,
      Optimization: isRelease ? (optimization === "s" ? "MinSpace" : "MaxSpeed") : "Disabled",
      DebugInformationFormat: hasDebugInfo ? "OldStyle" : "None",
      RuntimeLibrary: isRelease ? "MultiThreaded" : "MultiThreadedDebug",
      AdditionalOptions: this.#options(["-utf-8", ...this.#sharedOptions(product)], outline),
    };
    const definitions = units.find(({ language }) => language === "def");
    const files = libs.map((lib) => (/\.(?:lib|a|obj)$/i.test(lib) ? lib : `${lib}.lib`));
    const link = {
      SubSystem: isProgram(kind) ? (kind === "gui" ? "Windows" : "Console") : undefined,
      GenerateDebugInformation: String(hasDebugInfo),
      ModuleDefinitionFile: definitions && this.#value(definitions.path, outline),
      AdditionalDependencies: this.#list(files, "AdditionalDependencies", outline),
      AdditionalOptions: this.#options(ldflags, outline),
    };
    return [
      ["ClCompile", {}, fields(compile)],
      ["ResourceCompile", {}, fields(shared)],
      ...(kind === "static" || kind === "headers" ? [] : [["Link", {}, fields(link)] satisfies Xml]),
    ];
  }

  stepTargets(variants: Variants<StepOutline>): Xml[] {
    return variants.map(({ outline, part }, index): Xml => {
      const { argv, outputs, stdout, content, env } = part;
      const list = (texts: readonly Text[]): string => texts.map((one) => this.#value(one, outline)).join(";");
      const tracking = { Inputs: `$(MSBuildProjectFullPath);${list(part.inputs)}`, Outputs: list(outputs) };
      // cmd.exe reads the line first. It wants plain quotes round a program or a file, and none that it can see elsewhere.
      const inBatch = (text: Text, guard: (plain: string) => string): string =>
        this.#value(text, outline, (plain) => guard(plain).replaceAll("%", "%%"));
      const named = (text: Text): string => `"${inBatch(text, (plain) => plain)}"`;
      const word = (text: Text): string =>
        text.search(MARKS) >= 0
          ? named(text)
          : inBatch(this.#quoted(text), (plain) => plain.replace(/["&|<>^()]/g, "^$&"));
      const lines = [
        ...Object.entries(env).map(([name, value]) => `set ${named(`${name}=${value}`)}`),
        [named(argv[0] ?? ""), ...argv.slice(1).map(word), ...(stdout ? [">", named(stdout)] : [])].join(" "),
      ];
      const work: Xml =
        content === undefined
          ? ["Exec", { Command: lines.join("%0D%0A"), WorkingDirectory: list([part.cwd]) }]
          : ["WriteLinesToFile", { File: list(outputs), Lines: msbuildText(content), Overwrite: "true" }];
      const about = { Name: `RunStep${index}`, BeforeTargets: "PrepareForBuild", ...configurationCondition(outline) };
      return [
        "Target",
        { ...about, ...(!mustAlwaysRun(variants) && tracking) },
        [["MakeDir", { Directories: list(foldersOf(part)) }], work],
      ];
    });
  }

  #sharedOptions({ options }: ProductOutline): Text[] {
    const { c, "c++": cxx } = options;
    return c && cxx ? [] : (c ?? cxx ?? []);
  }

  #unitFields(unit: SourceUnit, product: ProductOutline, outline: Outline): Record<string, string | undefined> {
    if (unit.language === "rc") return this.#lists(unit, outline);
    const ofLanguage = this.#sharedOptions(product).length > 0 ? [] : (product.options[unit.language] ?? []);
    return {
      ...this.#lists(unit, outline),
      CompileAs: unit.module
        ? MODULE_KINDS[unit.module]
        : /\.(?:c|cc|cpp|cxx)$/.test(unit.path)
          ? undefined
          : unit.language === "c"
            ? "CompileAsC"
            : "CompileAsCpp",
      AdditionalOptions: this.#options([...ofLanguage, ...unit.options], outline),
    };
  }

  #lists(
    { include, defines }: Pick<SourceUnit, "include" | "defines">,
    outline: Outline,
  ): Record<string, string | undefined> {
    return {
      AdditionalIncludeDirectories: this.#list(include, "AdditionalIncludeDirectories", outline),
      // A backslash would start an escape in a macro's string.
      PreprocessorDefinitions: this.#list(defines, "PreprocessorDefinitions", outline)?.replaceAll(
        "$(ProjectDir)",
        () => "$(ProjectDir.Replace('\\', '/'))",
      ),
    };
  }

  #list(texts: readonly Text[], name: string, outline: Outline): string | undefined {
    return texts.length > 0 ? [...texts.map((one) => this.#value(one, outline)), `%(${name})`].join(";") : undefined;
  }

  #quoted(word: Text): Text {
    return isPlain(word) ? word : quoteForWindows(word);
  }

  #options(words: readonly Text[], outline: Outline): string | undefined {
    const line = words.map((word) => this.#value(this.#quoted(word), outline)).join(" ");
    return line ? `%(AdditionalOptions) ${line}` : undefined;
  }

  #value(text: Text, outline: Outline, guard = (plain: string): string => plain): string {
    const folder = (marked: Text): string => `$(ProjectDir)${msbuildText(pathFrom(this.#all, marked))}`;
    const fileOf = (name: string): string => {
      const { output = name, kind = "executable" } = outline.products.find((one) => one.name === name) ?? {};
      return `${output}.${isProgram(kind) ? "exe" : kind === "shared" ? "dll" : "lib"}`;
    };
    return expandMarks(text, (plain) => msbuildText(guard(plain)), {
      root: () => folder(mark("root")),
      generated: () => folder(mark("generated")),
      dependency: (name) => folder(mark("dependency", name)),
      file: (name) => OUT_DIR + msbuildText(fileOf(name)),
      fact: (name) => msbuildText({ ...outline.platform, config: outline.config.name }[name] ?? ""),
    });
  }
}
