import { posix } from "node:path";
import { isProgram } from "../../plan/products.ts";
import { CONFIG_FACTS } from "../../project/builtin-configs.ts";
import { toSafeName } from "../../project/infer/safe-names.ts";
import { usageError } from "../../system/errors.ts";
import { type Files, GENERATED_NOTICE } from "../files.ts";
import {
  MARKS,
  type Outline,
  type Outlines,
  type ProductOutline,
  type StepOutline,
  uniqueNamer,
} from "../outline/model.ts";
import { checkIdeSupport, stableId, type Variants, variantsOf } from "./variants.ts";
import { configurationCondition, configurationOf, msbuildText, OUT_DIR, platformOf, VcxWriter } from "./vcxproj.ts";
import { fields, type Xml, xmlDocument } from "./xml.ts";

const VERSIONS = { vs2019: { major: 16, toolset: "v142" }, vs2022: { major: 17, toolset: "v143" } };
const CXX_PROJECT = "{8BC9CEB8-8B4A-11D0-8D11-00A0C91BC942}";
const NAMESPACE = "http://schemas.microsoft.com/developer/msbuild/2003";
const TYPES = {
  executable: "Application",
  gui: "Application",
  static: "StaticLibrary",
  shared: "DynamicLibrary",
  headers: "Utility",
};

type SolutionProject = ProductOutline | StepOutline;

function guidOf(...words: string[]): string {
  return `{${stableId(...words).replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, "$1-$2-$3-$4-$5")}}`;
}

function needsOf(part: SolutionProject): string[] {
  return "kind" in part ? [...part.reach, ...part.steps] : part.needs;
}

class Solution {
  readonly files: Files = {};
  readonly #all: Outlines;
  readonly #version: (typeof VERSIONS)[keyof typeof VERSIONS];
  readonly #writer: VcxWriter;
  /** A solution has no escapes, and hands these names to MSBuild. */
  readonly #nameOf = uniqueNamer([], (name) => toSafeName(name).replace(/[%$@;]/g, "_"));

  constructor(all: Outlines, version: keyof typeof VERSIONS) {
    this.#all = all;
    this.#version = VERSIONS[version];
    this.#writer = new VcxWriter(all);
    const products = variantsOf(all.outlines, (one) => one.products);
    const steps = variantsOf(all.outlines, (one) => one.steps);
    for (const [name, variants] of products) this.#addProduct(name, variants);
    for (const [name, variants] of steps) this.#addProject(name, variants, [], this.#writer.stepTargets(variants));
    // Visual Studio uses the first project as the startup project.
    const rank = ([, [first]]: [string, Variants<ProductOutline>]): number => Number(isProgram(first?.part.kind ?? ""));
    this.#addSolution([...[...products].sort((a, b) => rank(b) - rank(a)), ...steps]);
  }

  #addProduct(name: string, variants: Variants<ProductOutline>): void {
    const writer = this.#writer;
    const definitions = variants.map(
      ({ outline, part }): Xml => [
        "ItemDefinitionGroup",
        configurationCondition(outline),
        writer.definitions(part, outline),
      ],
    );
    this.#addProject(name, variants, [...definitions, ["ItemGroup", {}, writer.items(variants)]], []);

    const folderOf = (path: string): string[] =>
      posix
        .dirname(path.replace(MARKS, ""))
        .split("/")
        .filter((part) => !/^\.{0,2}$/.test(part));
    const filterOf = (parts: readonly string[]): string => msbuildText(parts.join("\\"));
    const items = writer.itemsOf(variants);
    const filters = new Set(
      items.flatMap(({ path }) => folderOf(path).map((_, at, parts) => filterOf(parts.slice(0, at + 1)))),
    );
    this.files[`${this.#nameOf(name)}.vcxproj.filters`] = xmlDocument(GENERATED_NOTICE, [
      "Project",
      { ToolsVersion: "4.0", xmlns: NAMESPACE },
      [
        [
          "ItemGroup",
          {},
          [...filters].map((one): Xml => ["Filter", { Include: one }, fields({ UniqueIdentifier: guidOf(name, one) })]),
        ],
        [
          "ItemGroup",
          {},
          items.map(
            ({ type, path, include }): Xml => [
              type,
              { Include: include },
              fields({ Filter: filterOf(folderOf(path)) }),
            ],
          ),
        ],
      ],
    ]);
  }

  /** Visual Studio needs the elements in this order. */
  #addProject(name: string, variants: Variants<SolutionProject>, body: Xml[], targets: Xml[]): void {
    const { outlines } = this.#all;
    const productIn = (outline: Outline): ProductOutline | undefined =>
      outline.products.find((one) => one.name === name);
    const imported = (file: string): Xml => ["Import", { Project: `$(VCTargetsPath)\\Microsoft.Cpp.${file}` }];
    const configurations = outlines.map(
      (outline): Xml => [
        "ProjectConfiguration",
        { Include: msbuildText(configurationOf(outline)) },
        fields({ Configuration: msbuildText(outline.config.name), Platform: platformOf(outline) }),
      ],
    );
    const kinds = outlines.map(
      (outline): Xml => [
        "PropertyGroup",
        { ...configurationCondition(outline), Label: "Configuration" },
        fields({
          ConfigurationType: TYPES[productIn(outline)?.kind ?? "headers"],
          UseDebugLibraries: String(!CONFIG_FACTS[outline.config.base].isRelease),
          PlatformToolset: this.#version.toolset,
          EnableASAN: outline.config.base === "Sanitize" && platformOf(outline) !== "ARM64" ? "true" : undefined,
        }),
      ],
    );
    const places = outlines.map(
      (outline): Xml => [
        "PropertyGroup",
        configurationCondition(outline),
        fields({
          OutDir: OUT_DIR,
          IntDir: `${OUT_DIR}obj\\${msbuildText(this.#nameOf(name))}\\`,
          // Otherwise a plugin would not be linked against the program that loads it.
          IgnoreImportLibrary: productIn(outline)?.exportsAll ? "false" : undefined,
          TargetName: msbuildText(productIn(outline)?.output ?? ""),
        }),
      ],
    );
    const references = [...new Set(variants.flatMap(({ part }) => needsOf(part)))].map(
      (need): Xml => [
        "ProjectReference",
        { Include: msbuildText(`${this.#nameOf(need)}.vcxproj`) },
        fields({ Project: guidOf(this.#all.name, need) }),
      ],
    );
    const globals = {
      VCProjectVersion: `${this.#version.major}.0`,
      ProjectGuid: guidOf(this.#all.name, name),
      Keyword: "Win32Proj",
      WindowsTargetPlatformVersion: "10.0",
    };
    this.files[`${this.#nameOf(name)}.vcxproj`] = xmlDocument(GENERATED_NOTICE, [
      "Project",
      { DefaultTargets: "Build", xmlns: NAMESPACE },
      [
        ["ItemGroup", { Label: "ProjectConfigurations" }, configurations],
        ["PropertyGroup", { Label: "Globals" }, fields(globals)],
        imported("Default.props"),
        ...kinds,
        imported("props"),
        ...places,
        ...body,
        ["ItemGroup", {}, references],
        imported("targets"),
        ...targets,
      ],
    ]);
  }

  #addSolution(parts: readonly [string, Variants<SolutionProject>][]): void {
    const { name: project, outlines } = this.#all;
    const section = (title: string, when: string, lines: readonly string[]): string[] => [
      `\tGlobalSection(${title}) = ${when}`,
      ...lines.map((line) => `\t\t${line}`),
      "\tEndGlobalSection",
    ];
    const mapping = ([name, variants]: (typeof parts)[number]): string[] =>
      outlines.flatMap((outline) => {
        const isBuilt = variants.some((one) => one.outline === outline);
        const configuration = configurationOf(outline);
        return ["ActiveCfg", ...(isBuilt ? ["Build.0"] : [])].map(
          (key) => `${guidOf(project, name)}.${configuration}.${key} = ${configuration}`,
        );
      });
    this.files[`${toSafeName(project)}.sln`] = [
      "\uFEFF",
      "Microsoft Visual Studio Solution File, Format Version 12.00",
      `# Visual Studio Version ${this.#version.major}`,
      `# ${GENERATED_NOTICE}`,
      `VisualStudioVersion = ${this.#version.major}.0.0.0`,
      "MinimumVisualStudioVersion = 10.0.40219.1",
      ...parts.flatMap(([name]) => [
        `Project("${CXX_PROJECT}") = "${this.#nameOf(name)}", "${this.#nameOf(name)}.vcxproj", "${guidOf(project, name)}"`,
        "EndProject",
      ]),
      "Global",
      ...section(
        "SolutionConfigurationPlatforms",
        "preSolution",
        outlines.map(configurationOf).map((one) => `${one} = ${one}`),
      ),
      ...section("ProjectConfigurationPlatforms", "postSolution", parts.flatMap(mapping)),
      "EndGlobal",
      "",
    ].join("\r\n");
  }
}

/** A solution with a project for each product and step. The solution comes last. */
export function visualStudioFiles(all: Outlines, version: keyof typeof VERSIONS): Files {
  checkIdeSupport(all, "Visual Studio", ["c", "c++", "rc", "def"]);
  for (const { name, exportsAll, modules } of all.outlines.flatMap(({ products }) => products)) {
    if (modules?.importsStd && version === "vs2019")
      throw usageError(`${name} has "import std", which Visual Studio 2019 lacks`, { hint: "Use -g vs2022." });
    if (exportsAll) all.warn(`${name} exports only what dllexport or a .def file names`);
  }
  for (const { name, argv } of all.outlines.flatMap(({ steps }) => steps)) {
    if (argv.some((word) => word.includes("\n")))
      all.warn(`the step ${name} has a line break, which cmd.exe cannot pass on`);
  }
  return new Solution(all, version).files;
}
