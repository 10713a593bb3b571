import { posix } from "node:path";
import { objectFormatOf } from "../../binary/formats.ts";
import { isProgram, type LinkedProduct } from "../../plan/products.ts";
import { isHeader, languageOf } from "../../project/languages/sources.ts";
import { isStep } from "../../project/parts.ts";
import { existsFor } from "../../project/settings.ts";
import { type CommandLine, programSlot, renderCommand } from "../../project/steps/command-line.ts";
import { buildEnv } from "../../project/steps/hooks.ts";
import type { Step } from "../../project/steps/steps.ts";
import { type Base, factored, isHost, linkOptions, placed, rooted, rootedValues, switchesOfLink } from "./flags.ts";
import { MARKS, mark, type ProductOutline, type StepOutline, type Text } from "./model.ts";
import { generatedBy, type OutlinedProject, usageIn } from "./outlined-project.ts";
import { unitsOf } from "./units.ts";

/** The headers in its include folders and beside its sources, and the sources of every platform. */
function shownFiles({ name, sources, publicInclude, settings }: LinkedProduct, subject: OutlinedProject): Text[] {
  const { tree } = subject;
  const folders = new Set(sources.map(posix.dirname));
  const beside = tree.files().filter((file) => folders.has(posix.dirname(file)));
  const searched = [...publicInclude, ...settings.include].filter(
    (one) => !posix.isAbsolute(one) && tree.kindOf(one) === "folder",
  );
  const files = new Set([...beside, ...searched.flatMap((folder) => tree.expand(folder))].filter(isHeader));
  const patterns = subject.project.layers.flatMap((layer) => (layer.product === name && layer.settings.sources) || []);
  for (const file of tree.match(patterns, settings.exclude)) if (languageOf(file)) files.add(file);
  return [...files].map((file) => placed(file, subject));
}

export function outlineProduct(product: LinkedProduct, subject: OutlinedProject): ProductOutline {
  const { name, kind, reach, settings, passesOn } = product;
  const { traits, nameOf } = subject;
  const family = [product, ...reach];
  const usage = usageIn(product, subject);
  const steps = [...new Set(family.flatMap((one) => one.steps))];
  const all = unitsOf(product, subject);
  const units = all.filter(({ language }) => language !== "ld");
  const scripts = all.flatMap(({ language, path }) => (language === "ld" ? path : []));
  // A plugin is linked against its host only through an import library.
  const used = reach.filter(
    (one) => !isProgram(one.kind) || (isHost(one) && objectFormatOf(traits.target).hasImportLibraries),
  );
  const hasObjc = family.some((one) => one.hasObjc && (one === product || one.kind === "static"));
  const isLinked = kind === "shared" || isProgram(kind);
  const passed = (key: "ldflags" | "libs"): string[] => reach.flatMap((used) => used.passesOn[key]);
  const linking = isLinked
    ? { ldflags: [...settings.ldflags, ...passed("ldflags")], libs: [...passed("libs"), ...settings.libs] }
    : { ldflags: [], libs: passesOn.libs };
  const { ldflags, libs } = linkOptions(linking, traits, subject);
  if (product.hooks?.length) subject.warn(`the hooks of ${name} are left out`);
  return {
    ...factored(units),
    name: nameOf(name),
    output: product.output ?? name,
    kind,
    isDefault: !product.isHidden,
    headers: subject.isForEditor ? shownFiles(product, subject) : [],
    publicInclude: isProgram(kind) ? [] : product.publicInclude.map((path) => placed(path, subject)),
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
    copies: isLinked
      ? [
          ...product.external.copies.map(([place, file]): [string, Text] => [place, placed(file, subject)]),
          ...usage.copies,
        ]
      : [],
  };
}

/** In a shell line a mark stands between single quotes. What it comes to may hold one, so it goes in as an argument. */
function withMarksOutside(argv: readonly Text[]): Text[] {
  const marks: Text[] = [];
  const line = (argv.at(-1) ?? "").replace(MARKS, (found) => `'"\${${marks.push(found)}}"'`);
  return [...argv.slice(0, -1), line, ...(marks.length > 0 ? ["sh", ...marks] : [])];
}

/** Without this machine's paths: the project's root, and the Node.js that starts a script. */
function portable(command: CommandLine, base: Base): CommandLine {
  const spelt = (value: string): Text => (value === process.execPath ? "node" : rooted(value, base));
  const words = command.words.map((pieces) =>
    pieces.map((piece) => (typeof piece !== "string" && "value" in piece ? { value: spelt(piece.value) } : piece)),
  );
  return { ...command, words };
}

export function outlineStep(step: Step, subject: OutlinedProject): StepOutline {
  const { name, run, owner, template } = step;
  const { project, selector, nameOf } = subject;
  const outputsOf = (one: Step): Text[] => one.outputs.map((output) => `${generatedBy(one, subject)}/${output}`);
  const used = project.parts.filter(
    (part) => step.uses.includes(part.name) && (!isStep(part) || existsFor(part, selector)),
  );
  const files = used.flatMap((part) => (isStep(part) ? outputsOf(part) : mark("file", nameOf(part.name))));
  const inputs = [...step.inputs.map((path) => placed(path, subject)), ...files];
  const [folder, outputs, programs] = [generatedBy(step, subject), outputsOf(step), run?.programs ?? []];
  const tools = programs.map((product) => [programSlot(product), [mark("file", nameOf(product))]]);
  const slots = { in: inputs, out: outputs.slice(0, 1), outs: outputs, outDir: [folder], ...Object.fromEntries(tools) };
  const argv = run ? renderCommand(portable(run, subject), slots) : [];
  const facts = ["target", "os", "arch", "config"].map((fact) => [
    `CROSSWAY_${fact.toUpperCase()}`,
    mark("fact", fact),
  ]);
  const { CROSSWAY_NAME = "", CROSSWAY_VERSION = "" } = buildEnv(owner);
  if (template) subject.warn(`${template.path} is filled in now, so configure again when it changes`);
  if (step.condition) subject.warn(`the step ${name} runs whatever its "if" says`);
  return {
    ...{ name: nameOf(name), isDefault: !step.isHidden, isAlways: step.isAlways, folder, outputs },
    argv: run?.isShell ? withMarksOutside(argv) : argv,
    content: run ? undefined : template?.text,
    cwd: placed(owner.folder, subject),
    env: run
      ? {
          ...Object.fromEntries(facts),
          CROSSWAY_NAME,
          CROSSWAY_VERSION,
          CROSSWAY_ROOT: subject.mark,
          ...rootedValues(step.env, subject),
        }
      : {},
    stdout: step.stdout && `${folder}/${step.stdout}`,
    inputs: [
      ...inputs,
      ...(run?.scripts ?? []).map((path) => placed(path, subject)),
      ...programs.map((one) => mark("file", nameOf(one))),
    ],
    needs: [...used.map((part) => part.name), ...programs].map(nameOf),
  };
}
