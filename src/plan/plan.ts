import { basename } from "node:path";
import { objectFormatOf } from "../binary/formats.ts";
import type { Action } from "../engine/action.ts";
import { withoutMember } from "../project/names.ts";
import { occursIn } from "../system/patterns.ts";
import { dialectOf } from "../toolchain/dialects.ts";
import { FlagReader, writesUnlistedFiles } from "../toolchain/flag-inputs.ts";
import { inheritedRpathFlags, pluginFlags } from "../toolchain/gnu-flags.ts";
import { libraryWord, userLinkFiles } from "../toolchain/link-inputs.ts";
import type { Command, LinkJob } from "../toolchain/model.ts";
import { modulesHint } from "../toolchain/modules.ts";
import { SHARED_OPENMP } from "../toolchain/runtimes.ts";
import { checkLibraries, checkLinked } from "./checks.ts";
import { featuresOf, takesSharedCxx } from "./features.ts";
import { LanguagePlanner } from "./languages/planner.ts";
import { filesOf, objectFolder } from "./layout.ts";
import { addUp, copyAction, type LibraryUsage, placesOf } from "./library-usage.ts";
import type { Plan, Planning, PlanRequest } from "./model.ts";
import { planObjects } from "./objects.ts";
import { isPluginHost, isProgram, type LinkedProduct, linkSwitchesOf } from "./products.ts";

/** Adds the actions of products to a plan. Each product must come after all that it uses. */
export class Planner {
  readonly plan: Plan;
  readonly #planning: Planning;
  readonly #languages: LanguagePlanner;
  readonly #flags: FlagReader;
  /** What the actions of the current product wait for. */
  #after: readonly string[] = [];

  /** The files that any product has copied beside the programs. */
  readonly #supplied: readonly string[];

  constructor(request: PlanRequest, plan: Plan, products: readonly LinkedProduct[]) {
    this.#supplied = products.flatMap(({ external }) => external.copies.map(([, file]) => file));
    this.plan = plan;
    this.#planning = { ...request, plan, add: (label, command) => this.#add(label, command) };
    this.#languages = new LanguagePlanner(this.#planning);
    this.#flags = new FlagReader(request.toolchain, request.folder, request.isImmutable);
  }

  async addProduct(product: LinkedProduct): Promise<void> {
    this.#after = product.after;
    const ofTools = await this.#languages.addProduct(product);
    // Its C may include headers that they write.
    this.#after = product.after;
    const { toolchain, folder } = this.#planning;
    const { name, kind } = product;
    const { main, link } = filesOf(product, toolchain, folder);
    if (main === undefined) return;
    this.plan.products.push({ name, kind, path: main });
    const objects = await planObjects(product, this.#planning);
    objects.push(...ofTools);
    const scratch = `${objectFolder(folder, name)}/${withoutMember(name)}.link`;
    if (kind === "static") {
      const members = objects.filter((one) => !isLinkedDirectly(one));
      this.#add(`archive ${name}`, dialectOf(toolchain).archive(toolchain, main, members, scratch));
      this.#direct.set(product, objects.filter(isLinkedDirectly));
    } else {
      this.#link(product, objects, { output: main, importLibrary: link === main ? undefined : link, scratch });
    }
  }

  /** What a static library cannot hold, and so hands to whatever links it. */
  readonly #direct = new Map<LinkedProduct, string[]>();

  readonly #hintFor = (output: string): string | undefined =>
    this.#planning.toolchain.hints.find(({ match }) => occursIn(match, output))?.say ?? modulesHint(output);

  #add(label: string, command: Command): Action {
    const { env, identity, variables } = this.#planning.toolchain;
    const after = command.after ? [...this.#after, ...command.after] : this.#after;
    const { files, searchFolders } = this.#flags.read(command);
    const action = {
      label,
      env,
      identity,
      hintFor: this.#hintFor,
      isUncacheable: command.argv.some(writesUnlistedFiles),
      ...command,
      after,
      optionalInputs: [...new Set([...(command.optionalInputs ?? []), ...files])].sort(),
      searchFolders,
    };
    // A module's compiled interface names the store's headers, so the action cache must not hand it to another store.
    if (command.outputs[1]?.endsWith(".pcm")) action.identity += variables.cache;
    this.plan.actions.push(action);
    return action;
  }

  /** By place, the file that is copied there. */
  readonly #copied = new Map<string, string>();

  /** Puts the shared libraries and data of dependencies where the program finds them, and returns those places. */
  #copyBeside(external: LibraryUsage): string[] {
    const { toolchain, folder } = this.#planning;
    return placesOf(external, toolchain.target, folder).map(([place, file]) => {
      // Two files for one place are left for the engine to refuse.
      if (this.#copied.get(place) !== file) this.plan.actions.push(copyAction(file, place, toolchain.root));
      this.#copied.set(place, file);
      return place;
    });
  }

  /** A copy of the runtime that the user supplies, as for a prebuilt library, takes the place of the toolchain's. */
  #withRuntime(external: LibraryUsage, runtime: readonly string[]): LibraryUsage {
    const own = [...external.shared, ...this.#supplied];
    const shared = runtime.map((file) => own.find((one) => basename(one) === basename(file)) ?? file);
    return addUp([external, { shared }]);
  }

  #link(product: LinkedProduct, objects: string[], files: Pick<LinkJob, "output" | "importLibrary" | "scratch">): void {
    const { toolchain, config, folder } = this.#planning;
    const { reach, settings, staticForms } = product;
    const wanted = featuresOf(product, toolchain.target, toolchain, config);
    const runtimeOf = (feature: string): string[] => toolchain.features[feature]?.sharedLibraries ?? [];
    const external = this.#withRuntime(product.external, wanted.flatMap(runtimeOf));
    const loadsOthers = external.shared.length > 0;
    // A process can have only one Objective-C runtime. Where a library may leave it undefined, the program holds it.
    const leavesRuntime = product.kind === "shared" && objectFormatOf(toolchain.target).undefinedSymbols === "allowed";
    const features = wanted
      .filter((name) => name !== "objc" || !leavesRuntime)
      // The shared C++ runtime may be there only for the product's libraries.
      .filter((name) => runtimeOf(name).length === 0 || name === SHARED_OPENMP || takesSharedCxx(product));
    const inStaticForm = (word: string): string => staticForms?.get(libraryWord(word)) ?? word;
    const switches = linkSwitchesOf(product);
    const job: LinkJob = {
      ...files,
      isShared: product.kind === "shared",
      inputs: [
        ...objects,
        ...reach.flatMap((used) => this.#direct.get(used) ?? []),
        ...reach.flatMap((used) => filesOf(used, toolchain, folder).link ?? []),
        ...external.files,
      ],
      usesSharedLibraries: loadsOthers || !!switches.exportSymbols || reach.some(({ kind }) => kind === "shared"),
      hasCxx: product.hasCxx || external.hasCxx || reach.some(({ kind, hasCxx }) => kind === "static" && hasCxx),
      entry: product.entries.length === 1 ? product.entries[0] : undefined,
      ldflags: [
        ...settings.ldflags,
        ...reach.flatMap(({ passesOn }) => passesOn.ldflags),
        ...external.ldflags,
        ...(loadsOthers ? inheritedRpathFlags(toolchain.target) : []),
        ...(reach.some(isPluginHost) ? pluginFlags(toolchain.target) : []),
      ].map((flag) => staticForms?.get(flag) ?? flag),
      libs: [...reach.flatMap(({ passesOn }) => passesOn.libs), ...settings.libs, ...external.libs].map(inStaticForm),
      switches,
      config,
      features,
    };
    const byTool = this.#languages.link(product, job);
    const commands = byTool ? [byTool] : dialectOf(toolchain).link(toolchain, job);
    for (const command of commands.slice(0, -1)) this.#add(`list the exports of ${product.name}`, command);
    const places = userLinkFiles(toolchain, job);
    const beside = this.#copyBeside(external);
    if (isProgram(product.kind)) {
      const loaded = reach.flatMap((used) => (used.kind === "shared" && filesOf(used, toolchain, folder).main) || []);
      this.plan.programs.set(product.name, { path: files.output, reads: [files.output, ...loaded, ...beside] });
    }
    this.#add(`link ${product.name}`, {
      ...(commands.at(-1) as Command),
      after: beside,
      // The compiler's own folders may hold another machine's libraries too, so they are watched and not checked.
      optionalInputs: userLinkFiles(toolchain, job, toolchain.ownFolders?.library).flat(),
      checkInputs: () => checkLibraries(places, toolchain),
      checkOutputs: () => checkLinked(files.output, toolchain, features),
    });
  }
}

/** Nothing refers to resources or exports, so a linker would never take them from an archive. */
function isLinkedDirectly(object: string): boolean {
  return /\.(?:def|ld|rc\.(?:res|o))$/i.test(object);
}
