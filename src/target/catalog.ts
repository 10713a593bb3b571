import { resolve } from "node:path";
import type { Project, ProjectProfile } from "../project/model.ts";
import { validate } from "../project/yaml/file.ts";
import { errorAt, type FieldLocation } from "../project/yaml/location.ts";
import { readShipped, shippedNames } from "../project/yaml/shipped.ts";
import type { Host } from "../system/host.ts";
import { remembered } from "../system/memo.ts";
import { merge } from "../system/merge.ts";
import { choicesHint } from "../system/suggestions.ts";
import { fill } from "../system/template.ts";
import type { Witness } from "../system/witness.ts";
import { profileOfTriple } from "./from-triple.ts";
import { type Profile, REQUIRED_KEYS, type ToolchainOffer, type ToolchainRoute } from "./model.ts";
import { type Platform, platformFrom } from "./platform.ts";
import { releaseOffers } from "./releases.ts";
import { type ProfileData, profileSchema, type ToolchainRouteData, toolchainRouteSchema } from "./schema.ts";
import { tripleMatches } from "./triple.ts";

const FILE_NAME = /^[\w-]+$/;

/** One profile in a chain of `extends`. */
interface ChainEntry {
  name: string;
  data: ProfileData;
  own?: ProjectProfile;
}

type ArchTest = (entry: { arches?: string[] | undefined; glibcs?: string[] | undefined }) => boolean;

/** The shipped profiles and the project's own. A file is read only when its profile is asked for. */
export class ProfileCatalog {
  readonly #host: Host;
  readonly #witness: Witness;
  readonly #project: Project | undefined;
  readonly #shippedNames = shippedNames("profiles");
  readonly #shipped = new Map<string, ProfileData | undefined>();
  readonly #drivers = new Map<string, ToolchainRouteData | undefined>();
  readonly #profiles = new Map<string, Profile>();

  constructor(host: Host, witness: Witness, project?: Project) {
    this.#host = host;
    this.#witness = witness;
    this.#project = project;
    // A mistake in the project file is reported whichever target is built.
    for (const { name } of project?.profiles ?? []) this.get(name);
  }

  names(): string[] {
    return [...new Set([...this.#shippedNames, ...(this.#project?.profiles ?? []).map(({ name }) => name)])];
  }

  /** Every name that `get` accepts. */
  spellings(): string[] {
    return [...this.names(), ...this.#shippedNames.flatMap((name) => this.#readShipped(name)?.aliases ?? [])];
  }

  standardNames(): string[] {
    return this.#shippedNames.filter((name) => this.#readShipped(name)?.standard);
  }

  /** By canonical name or alias. An error quotes `typed`, and `location` is where the project's file names it. */
  get(wanted: string, typed = wanted, location: FieldLocation = { locate: undefined }): Profile {
    const name = this.#withoutAlias(wanted);
    if (name === undefined) throw errorAt(location, `unknown target "${typed}"`, this.#hintFor(wanted));
    return remembered(this.#profiles, name, () => this.#flatten(name, this.#chain(name)));
  }

  find(wanted: string): Profile | undefined {
    return this.#withoutAlias(wanted) === undefined ? undefined : this.get(wanted);
  }

  /** What the project's file says in a profile and in those that it extends. */
  ownParts(name: string): ProfileData[] {
    return this.#chain(name).flatMap(({ data, own }) => (own ? [data] : []));
  }

  /** The shipped profiles of other machines, without the project's adjustments. */
  unadjusted(): Profile[] {
    const shipped = this.#project?.profiles.length ? new ProfileCatalog(this.#host, this.#witness) : this;
    return this.#shippedNames.map((name) => shipped.get(name)).filter(({ isHost }) => !isHost);
  }

  /** People also name a target by its triple, or by some of its words, as in `linux-arm64`. */
  #hintFor(wanted: string): string {
    const foreign = this.names()
      .map((name) => this.get(name))
      .filter(({ isHost }) => !isHost);
    const byTriple = wanted.includes("-") && foreign.find((profile) => tripleMatches(profile, wanted));
    if (byTriple) return `That is a triple. Its target is ${byTriple.name}.`;
    if (/^\w+-(?:\w+-)?(?:linux|none|\w+bsd[\d.]*|elf)\b/.test(wanted))
      return `No target has that triple. Add a profile with "triple" and "toolchain" under "profiles" in build.yaml.`;
    const byWords = this.names().filter((name) => wanted.split("-").every((word) => name.split("-").includes(word)));
    return byWords.length > 0 ? `Choose from: ${byWords.join(", ")}.` : choicesHint(wanted, this.spellings());
  }

  #withoutAlias(wanted: string): string | undefined {
    if (this.names().includes(wanted)) return wanted;
    // An alias usually starts its profile's name, and trying those first spares reading every file.
    const likely = this.#shippedNames.filter((name) => name.startsWith(wanted)).reverse();
    return [...likely, ...this.#shippedNames].find((name) => this.#readShipped(name)?.aliases.includes(wanted));
  }

  #readShipped(name: string): ProfileData | undefined {
    const folder = this.#shippedNames.includes(name) ? "profiles" : "profiles/families";
    return remembered(this.#shipped, name, () => readShipped(folder, name, profileSchema, this.#witness));
  }

  /** From the profile itself to its base. A project's profile that has a shipped one's name adjusts it. */
  #chain(name: string, below: readonly ChainEntry[] = []): ChainEntry[] {
    const own = this.#project?.profiles.find((profile) => profile.name === name);
    const child = below.at(-1);
    const location: FieldLocation = { locate: child?.own?.locate, path: ["extends"] };
    const isShipped = this.#shippedNames.includes(name);
    if (own && !(isShipped && child?.own === own)) {
      if (below.some((link) => link.own === own)) {
        const cycle = [...below.map((link) => link.name), name].join(" -> ");
        throw errorAt(
          location,
          `profiles extend each other in a cycle: ${cycle}`,
          "Let one extend a standard profile.",
        );
      }
      const data = validate(own.fields, profileSchema, own.locate);
      const implied = data.extends === undefined && !isShipped ? profileOfTriple(data, this.#witness) : undefined;
      const base = data.extends ?? (isShipped ? name : implied?.extends);
      const links = [...below, { name, data, own }, ...(implied ? [{ name, data: implied }] : [])];
      return base === undefined ? links : this.#chain(this.#withoutAlias(base) ?? base, links);
    }
    const data = FILE_NAME.test(name) ? this.#readShipped(name) : undefined;
    if (!data) throw errorAt(location, `unknown profile "${name}"`, choicesHint(name, this.spellings()));
    const links = [...below, { name, data }];
    const base = data.like ? fill(data.like[this.#host.os], { arch: this.#host.arch }) : data.extends;
    return base === undefined ? links : this.#chain(base, links);
  }

  #flatten(name: string, chain: readonly ChainEntry[]): Profile {
    const fromBase = chain.map(({ data }) => data).reverse();
    const merged = fromBase.reduce(merge);
    if (merged.like) merged.arch ??= this.#host.arch;
    const locationOf = (key: keyof ProfileData): FieldLocation => ({
      locate: (chain.find(({ data }) => data[key] !== undefined) ?? chain[0])?.own?.locate,
      path: [key],
    });
    const missing = merged.triple === undefined ? "triple" : REQUIRED_KEYS.find((key) => merged[key] === undefined);
    if (missing) {
      const hint =
        'Start it from a standard profile, as in "extends: linux-glibc-arm64", or give it only a "triple" and a "toolchain".';
      throw errorAt(locationOf(missing), `the profile "${name}" has no "${missing}"`, hint);
    }
    const glibcVersions = chain.find(({ data }) => data.glibcVersions)?.data.glibcVersions;
    if (merged.glibc !== undefined && !glibcVersions?.includes(merged.glibc)) {
      const known = glibcVersions?.join(", ");
      const hint = known ? `Choose from: ${known}.` : 'Remove "glibc", or extend a glibc profile.';
      throw errorAt(locationOf("glibc"), `the profile "${name}" cannot have glibc ${merged.glibc}`, hint);
    }
    const fromRoot = (path: string | undefined): string | undefined => path && resolve(this.#project?.root ?? "", path);
    const asProgram = (word: string | undefined): string | undefined => (word?.includes("/") ? fromRoot(word) : word);
    const servesArch: ArchTest = ({ arches, glibcs }) =>
      (arches?.includes(merged.arch ?? "") ?? true) && (glibcs?.includes(merged.glibc ?? "") ?? true);
    const runner = chain.find(({ data }) => data.runner)?.data.runner;
    const hostAt = chain.findIndex(({ data }) => data.like);
    const named = hostAt < 0 ? chain : chain.slice(0, hostAt + 1);
    return {
      ...(merged as unknown as Profile),
      name,
      platform: this.#platformOf(merged, fromBase),
      lineage: [...new Set(named.flatMap((link) => [link.name, ...link.data.aliases]))],
      aliases: chain.filter((link) => link.name === name).flatMap(({ data }) => data.aliases),
      standard: chain.some((link) => link.name === name && link.data.standard),
      isLastChoice: chain.every(({ own }) => !own) && merged.isLastChoice,
      isHost: hostAt >= 0,
      glibcVersions,
      sysroot: fromRoot(merged.sysroot),
      toolchain: asProgram(merged.toolchain),
      runnerPath: asProgram(merged.runnerPath),
      runner: Array.isArray(runner)
        ? fill(runner.with(0, asProgram(runner[0]) ?? ""), { root: this.#project?.root ?? "." })
        : runner,
      settings: fromBase.flatMap(({ settings }) => settings ?? []),
      toolchains: chain.flatMap((link) =>
        link.data.toolchains.filter(servesArch).flatMap((one) => this.#offers(one, link, servesArch)),
      ),
      runners: chain
        .flatMap(({ data }) => data.runners)
        .filter((one) => servesArch(one) && (one.onlyWith === undefined || one.onlyWith in merged.vars)),
    };
  }

  /** The families named after the system and its ABI apply even where the profile does not extend them. */
  #platformOf({ os, abi, arch = "" }: ProfileData, fromBase: readonly ProfileData[]): Platform {
    const families = ["defaults", `${os}`, `${os}-${abi}`].filter((name) => FILE_NAME.test(name));
    // A profile may extend one for another system, and then replace `os` or `abi`.
    const inherited = fromBase.filter((data) => (data.os ?? os) === os && (data.abi ?? abi) === abi);
    const sources = new Set([...families.map((name) => this.#readShipped(name)), ...inherited]);
    return platformFrom(
      [...sources].flatMap((data) => data?.platform ?? []),
      arch,
    );
  }

  /** A shipped route that states its name and hosts leaves its driver unread until it is chosen. */
  #offers(route: ToolchainRouteData, { own }: ChainEntry, servesArch: ArchTest): ToolchainOffer[] {
    const load = (): ToolchainRoute => {
      const whole = this.#complete(route, { locate: own?.locate, path: ["toolchains"] });
      const served = <T extends Parameters<ArchTest>[0]>(all: Record<string, T>): Record<string, T> =>
        Object.fromEntries(
          Object.entries(all).filter(([name, one]) => servesArch(one) && !whole.without?.includes(name)),
        );
      const releases = whole.without?.includes("releases") ? undefined : whole.releases && served(whole.releases);
      return { ...whole, features: served(whole.features), ...(whole.releases && { releases }) };
    };
    if (!own && route.name && route.hosts)
      return [{ name: route.name, hosts: route.hosts, auto: route.auto ?? true, load }];
    const { releases, ...whole } = load();
    const usual = {
      name: whole.name,
      hosts: whole.hosts,
      notOn: whole.notOn,
      auto: route.auto ?? true,
      load: () => whole,
    };
    // A project's own route that builds on a shipped driver does not take over the shipped releases.
    return [usual, ...releaseOffers(whole, own ? route.releases : releases)];
  }

  #complete(route: ToolchainRouteData, location: FieldLocation): ToolchainRoute {
    const { name, hosts, dialect, compiler, ...rest } = this.#withDriver(route, location);
    if (name === undefined) throw errorAt(location, "a toolchain has no name", 'Give it "name" or "driver".');
    return { ...rest, name, hosts: hosts ?? ["*"], dialect: dialect ?? "gnu", compiler: compiler ?? "clang" };
  }

  #withDriver(route: ToolchainRouteData, location: FieldLocation): ToolchainRouteData {
    const { driver: name } = route;
    if (name === undefined) return route;
    const folder = "toolchains/drivers";
    const driver = remembered(this.#drivers, name, () =>
      readShipped(folder, name, toolchainRouteSchema, this.#witness),
    );
    if (!driver) throw errorAt(location, `unknown driver "${name}"`, choicesHint(name, shippedNames(folder)));
    const base = this.#withDriver(driver, location);
    return { ...merge(base, route), hosts: route.hosts ?? base.hosts, tools: { ...base.tools, ...route.tools } };
  }
}
