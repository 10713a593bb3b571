import { posix } from "node:path";
import { objectFormatOf } from "../../binary/formats.ts";
import { isPluginHost, isProgram, type LinkedProduct } from "../../plan/products.ts";
import { isHeader, languageOf } from "../../project/languages/sources.ts";
import { isStep } from "../../project/parts.ts";
import { existsFor } from "../../project/resolve-settings.ts";
import { type CommandLine, programSlot, renderCommand } from "../../project/steps/command-line.ts";
import { buildEnv } from "../../project/steps/hooks.ts";
import type { Step } from "../../project/steps/steps.ts";
import {
  factorOutCommonFlags,
  linkOptions,
  markedPath,
  type PathBase,
  switchesOfLink,
  valuesWithRootMark,
  withRootMark,
} from "./flags.ts";
import { MARKS, mark, type ProductOutline, type StepOutline, type Text } from "./model.ts";
import { generatedBy, type OutlinedProject, usageIn } from "./outlined-project.ts";
import { unitsOf } from "./units.ts";

/** The headers in its include folders and beside its sources, and the sources of every platform. */
function shownFiles({ name, sources, publicInclude, settings }: LinkedProduct, outlined: OutlinedProject): Text[] {
  const { tree } = outlined;
  const folders = new Set(sources.map(posix.dirname));
  const beside = tree.files().filter((file) => folders.has(posix.dirname(file)));
  const searched = [...publicInclude, ...settings.include].filter(
    (one) => !posix.isAbsolute(one) && tree.kindOf(one) === "folder",
  );
  const files = new Set([...beside, ...searched.flatMap((folder) => tree.expand(folder))].filter(isHeader));
  const patterns = outlined.project.layers.flatMap((layer) => (layer.product === name && layer.settings.sources) || []);
  for (const file of tree.match(patterns, settings.exclude)) if (languageOf(file)) files.add(file);
  return [...files].map((file) => markedPath(file, outlined));
}

export function outlineProduct(product: LinkedProduct, outlined: OutlinedProject): ProductOutline {
  const { name, kind, reach, settings, passesOn } = product;
  const { traits, nameOf } = outlined;
  const family = [product, ...reach];
  const usage = usageIn(product, outlined);
  const steps = [...new Set(family.flatMap((one) => one.steps))];
  const all = unitsOf(product, outlined);
  const units = all.filter(({ language }) => language !== "ld");
  const scripts = all.flatMap(({ language, path }) => (language === "ld" ? path : []));
  // A plugin is linked against its host only through an import library.
  const used = reach.filter(
    (one) => !isProgram(one.kind) || (isPluginHost(one) && objectFormatOf(traits.target).hasImportLibraries),
  );
  const hasObjc = family.some((one) => one.hasObjc && (one === product || one.kind === "static"));
  const isLinked = kind === "shared" || isProgram(kind);
  const passed = (key: "ldflags" | "libs"): string[] => reach.flatMap((used) => used.passesOn[key]);
  const linking = isLinked
    ? { ldflags: [...settings.ldflags, ...passed("ldflags")], libs: [...passed("libs"), ...settings.libs] }
    : { ldflags: [], libs: passesOn.libs };
  const { ldflags, libs } = linkOptions(linking, traits, outlined);
  if (product.hooks?.length) outlined.warn(`the hooks of ${name} are left out`);
  return {
    ...factorOutCommonFlags(units),
    name: nameOf(name),
    output: product.output ?? name,
    kind,
    isDefault: !product.isHidden,
    headers: outlined.isForEditor ? shownFiles(product, outlined) : [],
    publicInclude: isProgram(kind) ? [] : product.publicInclude.map((path) => markedPath(path, outlined)),
    reach: [...used.map((one) => nameOf(one.name)), ...usage.reach],
    steps: [...steps.map((step) => nameOf(step.name)), ...usage.steps],
    subprojects: usage.subprojects,
    pkg: [...new Set([...family.flatMap((one) => one.settings.pkg), ...usage.pkg])],
    ldflags: isLinked ? [...switchesOfLink(product, traits), ...ldflags, ...usage.ldflags] : [],
    scripts: scripts.filter((path) => !ldflags.some((flag) => flag.includes(path))),
    libs: [...libs, ...(isLinked ? [...usage.libs, ...(hasObjc ? ["objc"] : [])] : [])],
    modules: product.modules,
    exportsAll:
      (kind === "shared" || settings.exportSymbols === true) && !units.some(({ language }) => language === "def"),
    copies: isLinked ? product.external.copies.map(([place, file]) => [place, markedPath(file, outlined)]) : [],
  };
}

/**
 * In a shell command a mark is inside single quotes. Its expansion may contain a quote, so it is passed as an argument.
 */
function withMarksOutside(argv: readonly Text[]): Text[] {
  const marks: Text[] = [];
  const line = (argv.at(-1) ?? "").replace(MARKS, (found) => `'"\${${marks.push(found)}}"'`);
  return [...argv.slice(0, -1), line, ...(marks.length > 0 ? ["sh", ...marks] : [])];
}

/** Removes machine-specific paths from a command: the project root and the Node.js executable. */
function portable(command: CommandLine, base: PathBase): CommandLine {
  const portableValue = (value: string): Text => (value === process.execPath ? "node" : withRootMark(value, base));
  const words = command.words.map((pieces) =>
    pieces.map((piece) =>
      typeof piece !== "string" && "value" in piece ? { value: portableValue(piece.value) } : piece,
    ),
  );
  return { ...command, words };
}

export function outlineStep(step: Step, outlined: OutlinedProject): StepOutline {
  const { name, run, owner, template } = step;
  const { project, selector, nameOf } = outlined;
  const outputsOf = (one: Step): Text[] => one.outputs.map((output) => `${generatedBy(one, outlined)}/${output}`);
  const used = project.parts.filter(
    (part) => step.uses.includes(part.name) && (!isStep(part) || existsFor(part, selector)),
  );
  const files = used.flatMap((part) => (isStep(part) ? outputsOf(part) : mark("file", nameOf(part.name))));
  const inputs = [...step.inputs.map((path) => markedPath(path, outlined)), ...files];
  const [folder, outputs, programs] = [generatedBy(step, outlined), outputsOf(step), run?.programs ?? []];
  const tools = programs.map((product) => [programSlot(product), [mark("file", nameOf(product))]]);
  const slots = { in: inputs, out: outputs.slice(0, 1), outs: outputs, outDir: [folder], ...Object.fromEntries(tools) };
  const argv = run ? renderCommand(portable(run, outlined), slots) : [];
  const facts = ["target", "os", "arch", "config"].map((fact) => [
    `CROSSWAY_${fact.toUpperCase()}`,
    mark("fact", fact),
  ]);
  const { CROSSWAY_NAME = "", CROSSWAY_VERSION = "" } = buildEnv(owner);
  if (template) outlined.warn(`${template.path} is filled in now, so configure again when it changes`);
  if (step.condition) outlined.warn(`the step ${name} always runs, because its "if" is ignored`);
  return {
    ...{ name: nameOf(name), isDefault: !step.isHidden, alwaysRuns: step.alwaysRuns, folder, outputs },
    argv: run?.isShell ? withMarksOutside(argv) : argv,
    content: run ? undefined : template?.text,
    cwd: markedPath(owner.folder, outlined),
    env: run
      ? {
          ...Object.fromEntries(facts),
          CROSSWAY_NAME,
          CROSSWAY_VERSION,
          CROSSWAY_ROOT: outlined.mark,
          ...valuesWithRootMark(step.env, outlined),
        }
      : {},
    stdout: step.stdout && `${folder}/${step.stdout}`,
    inputs: [
      ...inputs,
      ...(run?.scripts ?? []).map((path) => markedPath(path, outlined)),
      ...programs.map((one) => mark("file", nameOf(one))),
    ],
    needs: [...used.map((part) => part.name), ...programs].map(nameOf),
  };
}
