import { extname, resolve } from "node:path";
import { compileJobOf } from "../../plan/objects.ts";
import type { LinkedProduct } from "../../plan/products.ts";
import { scannableText } from "../../project/files/encoding.ts";
import { INTERFACE_EXTENSIONS, languageOf, moduleMentionOf } from "../../project/languages/sources.ts";
import type { Settings } from "../../project/model.ts";
import { settingsFor } from "../../project/resolve-settings.ts";
import { usageError } from "../../system/errors.ts";
import { remembered } from "../../system/memo.ts";
import { languageOptions, markedPath, withRootMark } from "./flags.ts";
import type { SourceUnit, Text, UnitFlags, UnitLanguage } from "./model.ts";
import { generatedBy, type OutlinedProject, usageIn } from "./outlined-project.ts";

const MODULE_LINE = /^[ \t]*(?:(export)\s+module\s+[\w.]|module\s+[\w.]+\s*:)/m;
/** No symbol refers to these files, so a static library passes them on to whatever links it. */
const LINKED_DIRECTLY: readonly (UnitLanguage | undefined)[] = ["rc", "def", "ld"];

/** Generated projects support only one language tool: Fortran, with its built-in definition. */
function refuseTools({ tools }: LinkedProduct, { project }: OutlinedProject): void {
  const redefined = project.files.flatMap(({ value }) => Object.keys(value.tools ?? {}));
  for (const [{ name }, source] of tools) {
    if (name === "fortran" && !redefined.some((one) => one.toLowerCase() === name)) continue;
    throw usageError(`${source} needs the tool "${name}", which this generator's files cannot run`, {
      hint: "Use -g ninja or -g make, or have a step write the C or C++.",
    });
  }
}

function moduleRoleOf(source: string, { project, witness }: OutlinedProject): SourceUnit["module"] {
  const file = resolve(project.root, source);
  const line = moduleMentionOf(file, witness)?.isUnit && MODULE_LINE.exec(scannableText(witness.read(file)));
  if (line) return line[1] ? "interface" : "partition";
  return INTERFACE_EXTENSIONS.includes(extname(source)) && !witness.exists(file) ? "interface" : undefined;
}

function ownUnits(product: LinkedProduct, outlined: OutlinedProject, keep: (source: string) => boolean): SourceUnit[] {
  const { name, reach, modules } = product;
  const { project, selector, traits, witness } = outlined;
  const paths: [source: string, path: Text][] = [
    ...product.sources.map((source): [string, Text] => [source, markedPath(source, outlined)]),
    ...product.generated.map(({ step, output }): [string, Text] => [
      output,
      `${generatedBy(step, outlined)}/${output}`,
    ]),
  ].filter(([source]) => keep(source));
  if (paths.length === 0) return [];
  const usage = usageIn(product, outlined);
  const steps = [product, ...reach].flatMap((one) => one.steps).filter(({ outputs }) => outputs.length > 0);
  const inherited = [...steps.map((step) => generatedBy(step, outlined)), ...usage.include];

  const flagsOf = (own: Settings, language: UnitLanguage, takesHeader: boolean): UnitFlags => {
    const { settings, include } = compileJobOf(product, own, "c", "Debug");
    const first = takesHeader && own.pch !== undefined && own.pch !== "none" ? ["-include", own.pch] : [];
    return {
      include: [...new Set([...include.map((path) => markedPath(path, outlined)), ...inherited])],
      defines: [...usage.defines, ...settings.defines].map((one) => withRootMark(one, outlined)),
      options: languageOptions({ ...settings, cflags: [...first, ...settings.cflags] }, language, traits, outlined),
    };
  };
  const known = new Map<Settings, Map<string, UnitFlags>>();
  return paths.map(([source, path]) => {
    const own = settingsFor(project, name, selector, source);
    const language = languageOf(source) ?? "fortran";
    const mayBeModule = modules !== undefined && language === "c++";
    // Nothing may come before a module's declaration.
    const isUnit = mayBeModule && moduleMentionOf(resolve(project.root, source), witness)?.isUnit;
    const takesHeader = !isUnit && language === (product.hasCxx ? "c++" : "c");
    const flags = remembered(
      remembered(known, own, () => new Map()),
      `${language} ${takesHeader}`,
      () => flagsOf(own, language, takesHeader),
    );
    return { ...flags, path, language, module: mayBeModule ? moduleRoleOf(source, outlined) : undefined };
  });
}

/** The sources that go into a product, each with all its flags. */
export function unitsOf(product: LinkedProduct, outlined: OutlinedProject): SourceUnit[] {
  refuseTools(product, outlined);
  const isDirect = (source: string): boolean => LINKED_DIRECTLY.includes(languageOf(source));
  if (product.kind === "static" || product.kind === "headers")
    return ownUnits(product, outlined, (source) => !isDirect(source));
  return [
    ...ownUnits(product, outlined, () => true),
    ...product.reach.flatMap((used) => (used.kind === "static" ? ownUnits(used, outlined, isDirect) : [])),
  ];
}
