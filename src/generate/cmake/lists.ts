import { posix } from "node:path";
import { groupedBy } from "../../system/memo.ts";
import { type Files, GENERATED_NOTICE, linesOf } from "../files.ts";
import { expandMarks, type MarkExpanders, mark, type Outline, type Outlines, uniqueNamer } from "../outline/model.ts";
import { mergeCells, type Statement } from "./merge.ts";
import { configLines, DETECTION, HELPERS, USUAL_SETTINGS } from "./prelude.ts";
import { LANGUAGES, productStatements } from "./products.ts";
import {
  BINARY,
  type CmakeFormatter,
  dependencyStatement,
  dependencyVariable,
  stepStatement,
  testStatement,
} from "./scripts.ts";
import { cmakeItem, cmakeText, cmakeValue, plainName } from "./text.ts";

const RESERVED = [
  ...["all", "clean", "help", "install", "test", "package", "package_source", "edit_cache", "rebuild_cache"],
  ...["preinstall", "depend", "ALL_BUILD", "ZERO_CHECK", "RUN_TESTS", "debug", "optimized", "general"],
  ...["bin", "lib", "tests", "steps", "generated", "dependencies", "modules"],
];

function cmakeFormatter(): CmakeFormatter {
  const target = uniqueNamer(RESERVED, plainName);
  const places: MarkExpanders = {
    root: () => `\${CROSSWAY_ROOT}`,
    generated: () => `${BINARY}/generated`,
    dependency: (name) => `\${${dependencyVariable(name)}}`,
    file: (name) => `$<TARGET_FILE:${target(name)}>`,
    fact: (name) => (name === "config" ? "$<CONFIG>" : `\${CROSSWAY_${name.toUpperCase()}}`),
  };
  return {
    target,
    text: (text) => expandMarks(text, cmakeText, places),
    value: (text) => expandMarks(text, cmakeValue, places),
    item: (text) => expandMarks(text, cmakeItem, places),
  };
}

function statementsOf(outline: Outline, formatter: CmakeFormatter, testFile: (name: string) => string): Statement[] {
  const { refusal, dependencies, products, steps, tests } = outline;
  const paths = products.flatMap(({ units }) => units.map(({ path }) => path));
  const shared = new Set(
    [...groupedBy(paths, (path) => path)].flatMap(([path, uses]) => (uses.length > 1 ? path : [])),
  );
  return [
    { key: "refusal", lines: refusal === undefined ? [] : [`message(FATAL_ERROR "${cmakeText(refusal)}")`] },
    ...dependencies.map((one) => dependencyStatement(one, formatter)),
    ...steps.map((one) => stepStatement(one, formatter)),
    ...products.flatMap((one) => productStatements(one, shared, formatter)),
    ...tests.map((one) => testStatement(one, mark("file", one.run), testFile(one.name), formatter)),
  ];
}

/** The languages used in addition to C. CMake enables RC automatically where it is available. */
function languagesOf(outlines: readonly Outline[]): string[] {
  const used = new Set(
    outlines.flatMap(({ products }) => products.flatMap(({ units }) => units.map((one) => LANGUAGES[one.language]))),
  );
  return ["CXX", "OBJC", "OBJCXX", "Fortran", "ASM"].filter((one) => used.has(one));
}

/** `$<CONFIG:...>` takes only letters, digits and underscores. */
function withPlainConfigs({ outlines, warn }: Outlines): Outline[] {
  const isPlain = (name: string): boolean => /^\w+$/.test(name);
  const taken = outlines.map(({ config }) => config.name).filter(isPlain);
  const renamed = uniqueNamer(taken, (name) => plainName(name).replace(/\W/g, "_"));
  return outlines.map((outline) => {
    const { config } = outline;
    if (isPlain(config.name)) return outline;
    warn(`CMake calls the config "${config.name}" ${renamed(config.name)}`);
    return { ...outline, config: { ...config, name: renamed(config.name) } };
  });
}

/** A CMake project that needs no Crossway, for every platform and config of the outlines. */
export function cmakeFiles(all: Outlines): Files {
  const { name, version, root, warn } = all;
  const outlines = withPlainConfigs(all);
  const formatter = cmakeFormatter();
  const testFile = uniqueNamer([], plainName);
  const buildable = outlines.filter(({ refusal }) => refusal === undefined);
  const cellsOf = (list: readonly Outline[], keep: (statement: Statement) => boolean): string[] =>
    mergeCells(
      list.map((outline) => ({
        platform: outline.platform,
        config: outline.config.name,
        statements: statementsOf(outline, formatter, testFile).filter(keep),
      })),
    );
  for (const { name, outputs } of buildable.flatMap(({ steps }) => steps))
    if (outputs.some((path) => path.includes("#"))) warn(`CMake may refuse the "#" in an output of the step ${name}`);
  const languages = ["C", ...languagesOf(buildable)];
  // A language is enabled only on the platforms that have sources in it.
  const enabling = mergeCells(
    [...groupedBy(buildable, ({ platform }) => JSON.stringify(platform)).values()].map((same) => ({
      platform: (same[0] as Outline).platform,
      config: "",
      statements: languagesOf(same).map((one) => ({ key: one, lines: [`enable_language(${one})`] })),
    })),
  );
  const body = [
    ...(buildable.length < outlines.length ? cellsOf(outlines, ({ key }) => key === "refusal") : []),
    ...cellsOf(buildable, () => true),
  ];
  const text = [...enabling, ...body].join("\n");
  const number = /^\d+(?:\.\d+){0,3}/.exec(version ?? "")?.[0];
  const configs = [...new Map(outlines.map(({ config }) => [config.name, config])).values()];
  const place = posix.isAbsolute(root) ? cmakeText(root) : `\${CMAKE_CURRENT_LIST_DIR}/${cmakeText(root)}`;
  const lines = [
    `# ${GENERATED_NOTICE}`,
    `cmake_minimum_required(VERSION ${text.includes("FILE_SET CXX_MODULES") ? "3.28" : "3.20...3.25"})`,
    `project(${plainName(name)}${number ? ` VERSION ${number}` : ""} LANGUAGES C)`,
    "",
    `get_filename_component(CROSSWAY_ROOT "${place}" ABSOLUTE)`,
    `set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${BINARY}/bin")`,
    `set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${BINARY}/lib")`,
    `set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY "${BINARY}/lib")`,
    "set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)",
    "",
    ...(/CROSSWAY_(?:OS|ABI|ARCH|TOOLCHAIN|NATIVE|TARGET)\}/.test(text) ? DETECTION : []),
    ...enabling,
    ...configLines(configs, languages),
    ...USUAL_SETTINGS,
    ...Object.entries(HELPERS).flatMap(([sign, helper]) => (text.includes(sign) ? helper : [])),
    ...body,
  ];
  return { "CMakeLists.txt": linesOf(lines.map((line) => line.trimEnd())).replace(/\n{3,}/g, "\n\n") };
}
