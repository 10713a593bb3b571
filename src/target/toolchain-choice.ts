import { basename } from "node:path";
import { split } from "shlex";
import type { Context } from "../system/context.ts";
import { usageError } from "../system/errors.ts";
import { type Host, hostMatches } from "../system/host.ts";
import { byPrefix } from "../system/prefix.ts";
import { choicesHint } from "../system/suggestions.ts";
import { fill } from "../system/template.ts";
import { IS_WINDOWS } from "../system/windows.ts";
import { findWitnessed } from "../system/witness.ts";
import type { Profile, Target, ToolchainOffer } from "./model.ts";

export type HostContext = Pick<Context, "host" | "env" | "witness">;
type ChosenCompiler = Pick<Target, "routes" | "driver" | "toolchainName" | "otherToolchains">;

/** The words of a variable such as CC or CFLAGS, split as a shell would. */
export function wordsOf(variable: string, { env }: Pick<HostContext, "env">): string[] {
  try {
    const text = env[variable] ?? "";
    // There a backslash separates folders, and escapes only a quote.
    return split(IS_WINDOWS ? text.replace(/\\(?!")/g, "\\\\") : text);
  } catch (error) {
    throw usageError(`${variable} cannot be split into words`, { hint: "Close its quotes.", cause: error });
  }
}

/** The command that a variable such as CC holds, with its program located. */
export function commandIn(variable: string, context: HostContext): string[] | undefined {
  const [program, ...rest] = wordsOf(variable, context);
  if (program === undefined) return undefined;
  const path = findWitnessed(program, context);
  if (path) return [path, ...rest];
  throw usageError(`${variable} names ${program}, which is not an executable file`, {
    hint: `Correct ${variable}, or unset it.`,
  });
}

function hostCompiler(wanted: string | undefined, context: HostContext): string[] | undefined {
  const chosen = wanted === undefined ? commandIn("CC", context) : undefined;
  if (chosen) return chosen;
  for (const name of wanted === undefined ? ["cc", "gcc", "clang"] : [wanted]) {
    const path = /^(?:cc|gcc|clang)(?:-[\d.]+)?$/.test(name) && findWitnessed(name, context);
    if (path) return [path];
  }
  return undefined;
}

/** A cross compiler may be named as a command. A profile that has no toolchain at all gets its triple's GCC. */
function crossCompilerOnPath(profile: Profile, wanted: string | undefined, context: HostContext): string | undefined {
  const name = wanted ?? (profile.toolchains.length === 0 ? `${profile.triple}-gcc` : "");
  const isCommand = /^[\w.-]+-(?:g?cc|clang)(?:-[\d.]+)?$/.test(name);
  const isOffered = profile.toolchains.some((route) => route.name === name);
  if (!isCommand || isOffered || profile.isHost) return undefined;
  const path = findWitnessed(name, context);
  if (path) return path;
  throw usageError(`the compiler ${name} for ${profile.name} is not on the PATH`, {
    hint: `Put its folder on the PATH, or give its path as "toolchain" in the profile, or with --toolchain.`,
  });
}

function isLacking({ notOn }: ToolchainOffer, host: Host, { arch }: Profile): boolean {
  return notOn?.arches.includes(arch) ? hostMatches(host, notOn.hosts) : false;
}

/** The toolchains that build the profile on a host. */
export function offersOn(host: Host, profile: Profile): ToolchainOffer[] {
  return profile.toolchains.filter(
    (one) => hostMatches(host, fill(one.hosts, profile.vars)) && !isLacking(one, host, profile),
  );
}

/** Which compiler builds the profile here. `mayUseHostOwn` is false once an option asks for more than this machine. */
export function chooseToolchain(
  profile: Profile,
  wanted: string | undefined,
  mayUseHostOwn: boolean,
  context: HostContext,
): ChosenCompiler {
  const here = offersOn(context.host, profile);
  const usual = here.find((route) => route.auto)?.name;
  const inOrder = [...here.filter(({ isRelease }) => !isRelease), ...here];
  const names = [...new Set([...(usual === undefined ? [] : [usual]), ...inOrder.map((route) => route.name)])];
  const choose = (name: string | undefined, rest: Partial<ChosenCompiler> = {}): ChosenCompiler => ({
    routes: here.filter((route) => route.name === name).map((route) => route.load()),
    toolchainName: name ?? "",
    otherToolchains: names.filter((other) => other !== name),
    ...rest,
  });

  const own = crossCompilerOnPath(profile, wanted, context);
  if (own) return choose(usual, { driver: { argv: [own], isHostOwn: false }, toolchainName: basename(own) });
  if (wanted !== undefined && /[\\/]/.test(wanted)) {
    if (!findWitnessed(wanted, context)) {
      throw usageError(`the compiler ${wanted} is not an executable file`, { hint: "Check --toolchain." });
    }
    return choose(usual, { driver: { argv: [wanted], isHostOwn: mayUseHostOwn }, toolchainName: basename(wanted) });
  }
  // Those of other hosts count too, so that a prefix means the same on every machine.
  const main = profile.toolchains.filter(({ isRelease }) => !isRelease);
  const known = [...main.map((route) => route.name), ...(mayUseHostOwn ? ["cc", "gcc", "clang"] : [])];
  const name = wanted && (byPrefix(wanted, known, "toolchain") ?? wanted.toLowerCase());
  const argv = mayUseHostOwn ? hostCompiler(name, context) : undefined;
  if (argv) return choose(undefined, { driver: { argv, isHostOwn: true }, toolchainName: name ?? "cc" });
  if (names.includes(name ?? usual ?? "")) return choose(name ?? usual);

  const byPath = "Give --toolchain the path of a compiler of your own.";
  if (name === undefined)
    throw usageError(`no toolchain builds ${profile.name} on ${context.host.name}`, { hint: byPath });
  const isForProfile = profile.toolchains.some((route) => route.name === name);
  const since = profile.toolchains.find((route) => route.name === name && isLacking(route, context.host, profile))
    ?.notOn?.since;
  throw usageError(
    `the toolchain "${name}" does not build ${profile.name}${isForProfile ? ` on ${context.host.name}` : ""}${since ? `, since ${since}` : ""}`,
    {
      hint: names.length > 0 ? choicesHint(name, names) : byPath,
    },
  );
}
