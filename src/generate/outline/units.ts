import { extname, resolve } from "node:path";
import { compileJobOf } from "../../plan/objects.ts";
import type { LinkedProduct } from "../../plan/products.ts";
import { scannableText } from "../../project/files/encoding.ts";
import { INTERFACE_EXTENSIONS, languageOf, moduleMentionOf } from "../../project/languages/sources.ts";
import type { Settings } from "../../project/model.ts";
import { settingsFor } from "../../project/settings.ts";
import { usageError } from "../../system/errors.ts";
import { remembered } from "../../system/memo.ts";
import { compileOptions, placed, rooted } from "./flags.ts";
import type { Flags, Text, Unit, UnitLanguage } from "./model.ts";
import { generatedBy, type OutlinedProject, usageIn } from "./outlined-project.ts";

const MODULE_LINE = /^[ \t]*(?:(export)\s+module\s+[\w.]|module\s+[\w.]+\s*:)/m;
/** Nothing refers to these, so a static library hands them to whatever links it. */
const LINKED_DIRECTLY: readonly (UnitLanguage | undefined)[] = ["rc", "def", "ld"];

/** Of the tools, other build systems know only Fortran, and that only as it ships. */
function refuseTools({ tools }: LinkedProduct, { project }: OutlinedProject): void {
  const redefined = project.files.flatMap(({ value }) => Object.keys(value.tools ?? {}));
  for (const [{ name }, source] of tools) {
    if (name === "fortran" && !redefined.some((one) => one.toLowerCase() === name)) continue;
    throw usageError(`${source} needs the tool "${name}", which this generator's files cannot run`, {
      hint: "Use -g ninja or -g make, or have a step write the C or C++.",
    });
  }
}

function moduleRoleOf(source: string, { project, witness }: OutlinedProject): Unit["module"] {
  const file = resolve(project.root, source);
  const line = moduleMentionOf(file, witness)?.isUnit && MODULE_LINE.exec(scannableText(witness.read(file)));
  if (line) return line[1] ? "interface" : "partition";
  return INTERFACE_EXTENSIONS.includes(extname(source)) && !witness.exists(file) ? "interface" : undefined;
}

function ownUnits(product: LinkedProduct, subject: OutlinedProject, keep: (source: string) => boolean): Unit[] {
  const { name, reach, modules } = product;
  const { project, selector, traits, witness } = subject;
  const paths: [source: string, path: Text][] = [
    ...product.sources.map((source): [string, Text] => [source, placed(source, subject)]),
    ...product.generated.map(({ step, output }): [string, Text] => [output, `${generatedBy(step, subject)}/${output}`]),
  ].filter(([source]) => keep(source));
  if (paths.length === 0) return [];
  const usage = usageIn(product, subject);
  const steps = [product, ...reach].flatMap((one) => one.steps).filter(({ outputs }) => outputs.length > 0);
  const inherited = [...steps.map((step) => generatedBy(step, subject)), ...usage.include];

  const flagsOf = (own: Settings, language: UnitLanguage, takesHeader: boolean): Flags => {
    const { settings, include } = compileJobOf(product, own, "c", "Debug");
    const first = takesHeader && own.pch !== undefined && own.pch !== "none" ? ["-include", own.pch] : [];
    return {
      include: [...new Set([...include.map((path) => placed(path, subject)), ...inherited])],
      defines: [...usage.defines, ...settings.defines].map((one) => rooted(one, subject)),
      options: compileOptions({ ...settings, cflags: [...first, ...settings.cflags] }, language, traits, subject),
    };
  };
  const known = new Map<Settings, Map<string, Flags>>();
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
    return { ...flags, path, language, module: mayBeModule ? moduleRoleOf(source, subject) : undefined };
  });
}

/** The sources that go into a product, each with all its flags. */
export function unitsOf(product: LinkedProduct, subject: OutlinedProject): Unit[] {
  refuseTools(product, subject);
  const isDirect = (source: string): boolean => LINKED_DIRECTLY.includes(languageOf(source));
  if (product.kind === "static" || product.kind === "headers")
    return ownUnits(product, subject, (source) => !isDirect(source));
  return [
    ...ownUnits(product, subject, () => true),
    ...product.reach.flatMap((used) => (used.kind === "static" ? ownUnits(used, subject, isDirect) : [])),
  ];
}
