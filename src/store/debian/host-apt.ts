import { readFileSync } from "node:fs";
import { unlessThrown } from "../../system/errors.ts";
import { type Environment, findProgram, isExecutable } from "../../system/host.ts";
import { tryTool } from "../../system/tool.ts";
import type { TransferContext } from "../transfer.ts";
import { field } from "./control.ts";

const APT_HELPER = "/usr/lib/apt/apt-helper";
const SYSTEM_PATH = "/usr/bin:/bin";
const CODENAMES = new Set(["buster", "bullseye", "bookworm", "trixie", "forky", "duke", "sid"]);
/** Other vendors use these too. */
const SUITES = new Set(["oldoldstable", "oldstable", "stable", "testing", "unstable"]);

export interface HostApt {
  aptGet: string;
  aptHelper: string;
  /** The root of the Debian mirror that the host uses, with no slash at the end. It may hold credentials. */
  mirror: string;
  env: Environment;
}

interface AptSource {
  uri: string;
  suite: string;
  component: string;
  /** Where the host's apt keeps this source's index. */
  list: string;
}

/** Known only once the host has run `apt-get update`. */
function publisherOf({ list }: AptSource): string | undefined {
  const release = unlessThrown(() =>
    readFileSync(list.replace(/_main_(?:binary-|source_).*$/, "_InRelease"), "latin1"),
  );
  return release === undefined ? undefined : `${field(release, "Origin")}/${field(release, "Label")}`;
}

/** How likely `source` is to be Debian's own archive. Zero rules it out. */
function likelihood(source: AptSource, all: readonly AptSource[]): number {
  const { uri, suite, component } = source;
  if (component !== "main" || uri.startsWith("cdrom:") || !(CODENAMES.has(suite) || SUITES.has(suite))) return 0;
  const publisher = publisherOf(source);
  if (publisher !== undefined) return publisher === "Debian/Debian" ? 8 : 0;
  const hasUpdates = all.some((other) => other.uri === uri && other.suite === `${suite}-updates`);
  const isDebianHost = /[./@]debian\.org(?::\d+)?\/debian$/.test(uri);
  const isDebianFolder = CODENAMES.has(suite) && /^[^/]+\/+[^/]+(?:\/debian|\/.*\/debian(?:\.list|-\w+))$/.test(uri);
  return (hasUpdates ? 4 : 0) + (isDebianHost ? 2 : 0) + (isDebianFolder ? 1 : 0);
}

/** Undefined if the host has no apt, or one that is not set up for Debian. */
export async function findHostApt(context: TransferContext): Promise<HostApt | undefined> {
  const env = { ...context.env, PATH: [context.env.PATH, SYSTEM_PATH].filter(Boolean).join(":"), LC_ALL: "C" };
  const aptGet = findProgram("apt-get", env);
  if (!aptGet || !isExecutable(APT_HELPER)) return undefined;
  // apt reads its own sources, in both of their formats and wherever its configuration puts them.
  const format = "$(REPO_URI)\t$(RELEASE)\t$(COMPONENT)\t$(FILENAME)";
  const listing = await tryTool([aptGet, "indextargets", "--no-release-info", "--format", format], {
    env,
    signal: context.signal,
  });
  const sources = listing.stdout.split("\n").map((line): AptSource => {
    const [uri = "", suite = "", component = "", list = ""] = line.split("\t");
    return { uri: uri.replace(/\/+$/, ""), suite, component, list };
  });
  const [best] = sources
    .filter(({ list }) => /_main_(?:binary-|source_)/.test(list))
    .map((source) => ({ uri: source.uri, score: likelihood(source, sources) }))
    .sort((left, right) => right.score - left.score);
  return best && best.score > 0 ? { aptGet, aptHelper: APT_HELPER, mirror: best.uri, env } : undefined;
}
