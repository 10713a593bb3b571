import { basename, join, posix } from "node:path";
import { usageError } from "../../system/errors.ts";
import type { Witness } from "../../system/witness.ts";
import { findBuildSystem, type OwnBuildSystem } from "../adapter.ts";
import type { FileTree } from "../files/file-tree.ts";
import { type Inference, nothingToBuild } from "../infer/infer.ts";
import { addStepsToInferred, generatingSteps, inferOwner, programsRunBy } from "../infer/inferred-parts.ts";
import { LanguageTools } from "../languages/language-tools.ts";
import { LibraryCatalog } from "../libraries/catalog.ts";
import { manifestRequests, readManifests } from "../libraries/manifests/manifests.ts";
import { mayBeSupplied, requestedLibraries } from "../libraries/requests.ts";
import type { Layer, Product, Project } from "../model.ts";
import { byName } from "../names.ts";
import { isStep } from "../parts.ts";
import { hooksOf } from "../steps/hooks.ts";
import { StepReader } from "../steps/step-reader.ts";
import { errorAt } from "../yaml/location.ts";
import { ConfigFamily } from "./configs.ts";
import { declareParts } from "./declare-parts.ts";
import type { ReadContext } from "./layers.ts";
import { layersOf } from "./layers.ts";
import type { OwnerFiles } from "./owners.ts";
import { checkPlatformNames, declareProfiles } from "./profiles.ts";
import { entriesOf, type ProjectFile } from "./project-file.ts";
import type { ProjectRoot } from "./root.ts";
import { declareTests } from "./tests.ts";

/**
 * Keys that apply to the whole build. A member's values for them are used only when it is built outside its workspace.
 */
const ROOT_KEYS = ["targets", "defaultTarget", "buildDir", "launcher", "dist", "copySource", "coverage"];

function asMemberFile(file: ProjectFile): ProjectFile {
  if (file.value.workspace) {
    const location = { locate: file.locate, path: ["workspace"], part: "key" as const };
    throw errorAt(location, "a member cannot be a workspace itself", "List its members in the outer workspace.");
  }
  return { ...file, value: Object.fromEntries(Object.entries(file.value).filter(([key]) => !ROOT_KEYS.includes(key))) };
}

function refuseDuplicateNames(members: readonly OwnerFiles[]): void {
  const known = new Map<string | undefined, string>();
  for (const { owner } of members) {
    const duplicate = known.get(owner.member?.toLowerCase());
    if (duplicate !== undefined) {
      throw usageError(`the members ${duplicate} and ${owner.folder} are both named "${owner.member}"`, {
        hint: 'Give one of them a "name" in its build.yaml.',
      });
    }
    known.set(owner.member?.toLowerCase(), owner.folder);
  }
}

function hasKey({ files }: OwnerFiles, key: "products" | "workspace"): boolean {
  return files.some(
    ({ value, isLocal }) => (key === "workspace" || !isLocal) && Object.keys(value[key] ?? {}).length > 0,
  );
}

function partsOf(
  own: OwnerFiles,
  context: ReadContext & { tools: LanguageTools } & Pick<Project, "libraries">,
  buildFile?: string,
): Inference & OwnBuildSystem {
  const { owner, files } = own;
  const isListed = hasKey(own, "products") || hasKey(own, "workspace");
  const named = buildFile ?? files.find(({ value }) => value.buildFile)?.value.buildFile;
  if (isListed && named !== undefined) {
    throw usageError(`the project lists its own products or members, so ${named} cannot build it`, {
      hint: 'Use either "products" or that build file.',
    });
  }
  const folder = join(context.tree.root, owner.folder);
  const system = isListed ? {} : findBuildSystem(folder, files, context.witness, buildFile);
  const { adapter } = system;
  if (adapter && owner.member !== undefined) {
    throw usageError(`the member ${owner.folder} is built by ${adapter}, so it cannot be part of a workspace`, {
      hint: `Name it under "dependencies" with "path: ${owner.folder}", or give it a build.yaml with "adapter: none".`,
    });
  }
  const [step] = adapter ? entriesOf(files, "steps") : [];
  if (step) {
    throw errorAt(
      { locate: step.locate, part: "key" },
      `a project that ${adapter} builds cannot have steps`,
      'Use a "before" or "after" hook.',
    );
  }
  if (!isListed && !adapter) return inferOwner(own, context, context.witness);
  // Only inferred products need the dependencies' folders excluded, and another build system would warn of "exclude".
  const read = adapter ? files.map((file) => ({ ...file, value: { ...file.value, dependencies: undefined } })) : files;
  return {
    products: [],
    tests: [],
    skippedSources: [],
    layers: read.flatMap((file) => layersOf(file, context)),
    ...system,
  };
}

/** The local file may spell a product's name in another case. */
function withProductNames(layers: readonly Layer[], products: readonly Product[]): Layer[] {
  const known = byName(products);
  return layers.map((layer) =>
    layer.product === undefined ? layer : { ...layer, product: known.get(layer.product.toLowerCase())?.name },
  );
}

export interface AssemblyInputs {
  place: ProjectRoot;
  own: OwnerFiles;
  members: readonly OwnerFiles[];
  tree: FileTree;
  buildDir: string;
  witness: Witness;
}

/** Merges validated project files into one project, and infers what they leave out. */
export function assemble({
  place,
  own,
  members,
  tree,
  buildDir,
  witness,
}: AssemblyInputs): Omit<Project, "forBuild" | "freeDefines"> {
  const { root, file, start } = place;
  refuseDuplicateNames(members);
  const isLocal = (one: ProjectFile): boolean => one.isLocal === true;
  const files = [
    ...own.files.filter((one) => !isLocal(one)),
    ...members.flatMap((member) => member.files.map(asMemberFile)),
    ...own.files.filter(isLocal),
  ];
  for (const one of files) checkPlatformNames(one, files);
  const family = new ConfigFamily(files);
  const tools = new LanguageTools(files, { tree, family, witness });
  const catalog = new LibraryCatalog(witness, root, files);
  const readsManifests = !hasKey(own, "products") && !hasKey(own, "workspace") && mayBeSupplied(files);
  const manifests = readsManifests ? readManifests(root, files, catalog, witness) : [];
  const libraries = [...requestedLibraries(files, catalog), ...manifestRequests(manifests)];
  const context = { tree, family, witness, tools, catalog, libraries };
  const found = [partsOf(own, context, place.buildFile), ...members.map((one) => partsOf(one, context))];
  const inferred = found.flatMap(({ products }) => products);
  const { adapter, adapterFolder, adapterOptions } = found[0] ?? {};

  const reader = new StepReader(
    [...inferred, ...entriesOf(files, "products")].map(({ name }) => name),
    context,
  );
  const steps = reader.read(files);
  const compilers = tools.declared.flatMap((tool) =>
    tool.bindProducts((word, owner) => reader.productFor(word, owner)),
  );
  const layers = [...found.flatMap((one) => one.layers), ...reader.layers];
  const toolSources = reader.layers.flatMap(({ settings }) => settings.sources ?? []);
  const generating = generatingSteps(steps);
  const generators = [...programsRunBy(generating, steps), ...compilers];
  const isGenerator = ({ name }: Product): boolean =>
    generators.includes(name) ||
    layers.some(({ product, settings }) => product === name && toolSources.includes(settings.sources?.[0] ?? ""));
  if (steps.length + compilers.length > 0) addStepsToInferred(inferred, generating, isGenerator);
  const parts = declareParts(files, [...inferred, ...reader.products], steps, context);
  const products = parts.filter((part): part is Product => !isStep(part));
  for (const product of products) if (compilers.includes(product.name)) product.isHidden ??= true;
  // A project file with no sources is still useful for its profiles. Building it fails later, with this same error.
  if (products.length === 0 && own.files.every(isLocal) && !adapter) throw nothingToBuild(root);

  const targets = [...new Set(files.flatMap(({ value }) => value.targets ?? []))];
  const { variables } = own.owner;
  return {
    ...{
      root,
      file,
      files,
      adapter,
      adapterFolder,
      adapterOptions,
      tree,
      tools,
      buildDir,
      variables,
      parts,
      products,
      catalog,
      libraries,
      manifests,
    },
    name: own.name || basename(root),
    version: variables.find("version")?.trim(),
    members: members.map(({ owner }) => owner),
    focus: members.findLast(({ owner }) => !posix.relative(owner.folder, start).startsWith(".."))?.owner.member,
    targets: targets.length > 0 ? targets : undefined,
    defaultTarget: files.findLast(({ value }) => value.defaultTarget)?.value.defaultTarget,
    configs: context.family.configs,
    profiles: declareProfiles(files),
    hooks: files.flatMap(({ value, locate, owner }) => hooksOf(value, locate, { owner, tree, witness })),
    tests: declareTests(
      files,
      found.flatMap(({ tests }) => tests),
      products,
      context,
    ),
    skippedSources: found.flatMap(({ skippedSources }) => skippedSources),
    layers: withProductNames(layers, products),
  };
}
