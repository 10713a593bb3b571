import { posix } from "node:path";
import { toSafeName } from "../../project/infer/safe-names.ts";
import { isHeader } from "../../project/languages/sources.ts";
import { usageError } from "../../system/errors.ts";
import { type Files, GENERATED_NOTICE } from "../files.ts";
import type { Outline, Outlines, ProductOutline, StepOutline } from "../outline/model.ts";
import { type Plist, plistText } from "./plist.ts";
import {
  checkIdeSupport,
  listedFilesOf,
  mustAlwaysRun,
  pathFrom,
  stableId,
  type Variants,
  variantsOf,
} from "./variants.ts";
import {
  fileNameOf,
  flagsSetting,
  projectSettings,
  withTwoLists,
  XCODE_PRODUCT_TYPES,
  XcodeFormatter,
  type XcodeSettings,
} from "./xcode-settings.ts";

const FILE_TYPES: Record<string, string> = {
  c: "sourcecode.c.c",
  "c++": "sourcecode.cpp.cpp",
  "objective-c": "sourcecode.c.objc",
  "objective-c++": "sourcecode.cpp.objcpp",
  asm: "sourcecode.asm",
  "asm-cpp": "sourcecode.asm",
};
const EVERY_ACTION = { buildActionMask: "2147483647", runOnlyForDeploymentPostprocessing: "0" };

/** The graph of objects in a `project.pbxproj`. */
class XcodeProject {
  readonly objects: Record<string, Plist> = {};
  readonly rootObject: string;
  readonly #all: Outlines;
  readonly #speller: XcodeFormatter;
  readonly #products: Map<string, Variants<ProductOutline>>;

  constructor(all: Outlines) {
    this.#all = all;
    this.#speller = new XcodeFormatter(all);
    this.rootObject = this.#id("project");
    this.#products = variantsOf(all.outlines, (one) => one.products.map(withTwoLists));
    const products = [...this.#products].map(([name, variants]) => this.#addProduct(name, variants));
    const steps = [...variantsOf(all.outlines, (one) => one.steps)].map(([name, variants]) =>
      this.#addStep(name, variants),
    );
    const built = this.#group(
      "Products",
      products.flatMap(({ file }) => file ?? []),
      "built",
    );
    this.#add("PBXProject", ["project"], {
      attributes: { BuildIndependentTargetsInParallel: "YES" },
      buildConfigurationList: this.#configurations([], projectSettings),
      compatibilityVersion: "Xcode 12.0",
      developmentRegion: "en",
      hasScannedForEncodings: "0",
      knownRegions: ["en", "Base"],
      mainGroup: this.#group(undefined, [...products.map(({ group }) => group), built], "main"),
      productRefGroup: built,
      projectDirPath: "",
      projectRoot: "",
      targets: [...products.map(({ target }) => target), ...steps],
    });
  }

  #id(...words: string[]): string {
    return stableId(this.#all.name, ...words).slice(0, 24);
  }

  #add(isa: string, words: string[], object: XcodeSettings): string {
    const id = this.#id(...words);
    this.objects[id] = { isa, ...object };
    return id;
  }

  #group(name: string | undefined, children: string[], role: string): string {
    return this.#add("PBXGroup", ["group", role, name ?? ""], { children, name, sourceTree: "<group>" });
  }

  #configurations(owner: string[], settingsOf: (outline: Outline) => XcodeSettings): string {
    const buildConfigurations = this.#all.outlines.map((outline) => {
      const { name } = outline.config;
      return this.#add("XCBuildConfiguration", ["configuration", name, ...owner], {
        buildSettings: settingsOf(outline),
        name,
      });
    });
    const list = { buildConfigurations, defaultConfigurationIsVisible: "0", defaultConfigurationName: "Debug" };
    return this.#add("XCConfigurationList", ["configurations", ...owner], list);
  }

  #dependencies(name: string, needs: Iterable<string>): string[] {
    return [...new Set(needs)].map((need) => {
      const target = this.#id("target", need);
      const proxy = {
        containerPortal: this.rootObject,
        proxyType: "1",
        remoteGlobalIDString: target,
        remoteInfo: need,
      };
      const targetProxy = this.#add("PBXContainerItemProxy", ["proxy", name, need], proxy);
      return this.#add("PBXTargetDependency", ["dependency", name, need], { target, targetProxy });
    });
  }

  #addProduct(name: string, variants: Variants<ProductOutline>): { target: string; group: string; file?: string } {
    const files = listedFilesOf(variants);
    const references = [...files].map(([path, language]) =>
      this.#add("PBXFileReference", ["file", name, path], {
        explicitFileType: FILE_TYPES[language ?? ""] ?? (isHeader(path) ? "sourcecode.c.h" : "text"),
        name: posix.basename(path),
        path: pathFrom(this.#all, path),
        sourceTree: "SOURCE_ROOT",
      }),
    );
    const group = this.#group(name, references, "product");
    const reach = [...new Set(variants.flatMap(({ part }) => part.reach))];
    const needs = [...reach, ...variants.flatMap(({ part }) => part.steps)];
    const sample = this.#builtVariant(name);
    if (!sample || sample.kind === "headers") return { target: this.#addAggregate(name, needs, []), group };

    const sources = [...files].flatMap(([path, language]) => (FILE_TYPES[language ?? ""] ? path : []));
    const special = new Set(
      variants.flatMap(({ part }) =>
        part.units.flatMap((one) => (one.include.length + one.defines.length + one.options.length > 0 ? one.path : [])),
      ),
    );
    const compiles = sources.map((path) =>
      this.#add("PBXBuildFile", ["compile", name, path], {
        fileRef: this.#id("file", name, path),
        settings: special.has(path) ? { COMPILER_FLAGS: `$(${flagsSetting(path)})` } : undefined,
      }),
    );
    const links = (sample.kind === "static" ? [] : reach.filter((used) => this.#builtVariant(used))).map((used) =>
      this.#add("PBXBuildFile", ["link", name, used], { fileRef: this.#id("built", used) }),
    );
    const { type, fileType } = XCODE_PRODUCT_TYPES[sample.kind];
    const built = {
      explicitFileType: fileType,
      includeInIndex: "0",
      path: fileNameOf(sample),
      sourceTree: "BUILT_PRODUCTS_DIR",
    };
    const file = this.#add("PBXFileReference", ["built", name], built);
    const target = this.#add("PBXNativeTarget", ["target", name], {
      buildConfigurationList: this.#configurations([name], (outline) =>
        this.#speller.productSettings(
          variants.find((one) => one.outline === outline)?.part ?? { ...sample, units: [] },
          sources,
          outline,
        ),
      ),
      buildPhases: [
        this.#add("PBXSourcesBuildPhase", ["sources", name], { ...EVERY_ACTION, files: compiles }),
        this.#add("PBXFrameworksBuildPhase", ["libraries", name], { ...EVERY_ACTION, files: links }),
      ],
      buildRules: [],
      dependencies: this.#dependencies(name, needs),
      name,
      productName: sample.output,
      productReference: file,
      productType: `com.apple.product-type.${type}`,
    });
    return { target, group, file };
  }

  #builtVariant(name: string): ProductOutline | undefined {
    return this.#products.get(name)?.find(({ part }) => part.kind !== "headers")?.part;
  }

  #addAggregate(name: string, needs: readonly string[], buildPhases: string[]): string {
    return this.#add("PBXAggregateTarget", ["target", name], {
      buildConfigurationList: this.#configurations([name], () => ({})),
      buildPhases,
      dependencies: this.#dependencies(name, needs),
      name,
    });
  }

  #addStep(name: string, variants: Variants<StepOutline>): string {
    const paths = (key: "inputs" | "outputs"): string[] => [
      ...new Set(
        variants.flatMap(({ outline, part }) => part[key].map((path) => this.#speller.setting(path, outline))),
      ),
    ];
    const phase = this.#add("PBXShellScriptBuildPhase", ["script", name], {
      ...EVERY_ACTION,
      alwaysOutOfDate: mustAlwaysRun(variants) ? "1" : undefined,
      files: [],
      inputPaths: paths("inputs"),
      name,
      outputPaths: paths("outputs"),
      shellPath: "/bin/sh",
      shellScript: this.#speller.stepScript(variants),
    });
    return this.#addAggregate(
      name,
      variants.flatMap(({ part }) => part.needs),
      [phase],
    );
  }
}

/** For the outlines of one platform. */
export function xcodeFiles(all: Outlines): Files {
  checkIdeSupport(all, "Xcode", Object.keys(FILE_TYPES));
  const modular = all.outlines.flatMap(({ products }) => products).find(({ modules }) => modules);
  if (modular) {
    throw usageError(`${modular.name} has C++ modules, which Xcode does not build`, {
      hint: "Use -g cmake or -g ninja.",
    });
  }
  const { objects, rootObject } = new XcodeProject(all);
  const text = plistText({ archiveVersion: "1", classes: {}, objectVersion: "54", objects, rootObject });
  return {
    [`${toSafeName(all.name)}.xcodeproj/project.pbxproj`]: `// !$*UTF8*$!\n/* ${GENERATED_NOTICE} */\n${text}\n`,
  };
}
