import { BuildError, usageError } from "../system/errors.ts";
import { hostMatches } from "../system/host.ts";
import { choicesHint } from "../system/suggestions.ts";
import { findWitnessed } from "../system/witness.ts";
import type { Profile, Target, TargetOptions, ToolchainRoute } from "./model.ts";
import { RUNNER_NAMES, type RunnerRoute } from "./schema.ts";
import type { HostContext } from "./toolchain-choice.ts";

function customRunner(path: string | undefined, context: HostContext): RunnerRoute {
  if (path === undefined) {
    throw usageError("the custom runner needs a program", { hint: "Name it with --runner-path." });
  }
  return { name: "custom", hosts: ["*"], auto: false, packages: {}, command: [locate(path, context)], env: {} };
}

function locate(path: string, context: HostContext): string {
  const program = findWitnessed(path, context);
  if (program) return program;
  throw usageError(`the runner ${path} is not an executable file`, { hint: "Check --runner-path." });
}

/** The user's own copy of an emulator takes the place of the store's. */
function withOwnProgram(route: RunnerRoute, path: string, context: HostContext): RunnerRoute {
  if (route.name === "none") {
    throw usageError("--runner-path contradicts --runner none", { hint: "Leave one of them out." });
  }
  const { [route.name]: replaced, ...packages } = route.packages;
  if (replaced === undefined) return customRunner(path, context);
  const program = locate(path, context);
  const namesPackage = (text: string): boolean => new RegExp(`\\{${route.name}[.}]`).test(text);
  // A locale that comes with the package goes with it.
  const needsPackage = ([name, value]: [string, string]): boolean =>
    namesPackage(name === "LC_CTYPE" ? (route.env.LOCPATH ?? value) : value);
  return {
    ...route,
    packages,
    command: route.command.map((word) => (namesPackage(word) ? program : word)),
    env: Object.fromEntries(Object.entries(route.env).filter((entry) => !needsPackage(entry))),
  };
}

/** Why the runner may be unreliable for this profile's programs. */
export function runnerWarning(
  { suits }: RunnerRoute,
  { abi, linkage }: Pick<Profile, "abi" | "linkage">,
): string | undefined {
  return suits?.abi === abi && suits.linkage === linkage ? undefined : suits?.otherwise;
}

/** The toolchain route, with the extra flags that this runner needs. */
export function withRunnerFlags(runner: RunnerRoute | BuildError, route: ToolchainRoute): ToolchainRoute {
  const more = runner instanceof BuildError ? undefined : route.runnerCflags?.[runner.name];
  return more ? { ...route, cflags: [...route.cflags, ...more] } : route;
}

/** A profile's own command is the runner `custom`. */
function runnerNameOf({ runner }: Profile): string | undefined {
  return Array.isArray(runner) ? "custom" : runner;
}

/** Where its program is missing, the target can still be built. */
function commandRunner(
  [program = "", ...args]: readonly string[],
  name: string,
  context: HostContext,
): RunnerRoute | BuildError {
  const path = findWitnessed(program, context);
  if (path) return { ...customRunner(path, context), command: [path, ...args] };
  return new BuildError(`the runner ${program} of ${name} is not an executable file`, {
    hint: 'Install it, or correct "runner" in the profile.',
  });
}

/** The machine for the ssh runner, or undefined for another runner. Naming a machine is enough to choose ssh. */
function destinationOf(profile: Profile, options: TargetOptions, { host }: HostContext): string | undefined {
  const isOverridden = options.remote !== undefined || options.runnerPath !== undefined;
  const name = (options.runner ?? (isOverridden ? undefined : runnerNameOf(profile)))?.toLowerCase();
  const destination = options.remote ?? profile.remote;
  const other = options.runnerPath === undefined ? name !== "ssh" && name : "--runner-path";
  if (other && options.remote !== undefined) {
    const words = options.runnerPath === undefined ? `--runner ${other}` : other;
    throw usageError(`--remote contradicts ${words}`, { hint: "Leave one of them out." });
  }
  if (name !== "ssh" && (other || destination === undefined)) return undefined;
  if (destination === undefined || !/^[^\s-]\S*$/.test(destination)) {
    const cause = destination === undefined ? "the ssh runner needs a machine" : `"${destination}" names no machine`;
    throw usageError(cause, {
      hint: 'Give --remote USER@HOST, or "remote" in the profile. Options go in ~/.ssh/config.',
    });
  }
  if (host.os === "windows")
    throw usageError("the ssh runner does not work from Windows, whose ssh cannot share a connection", {
      hint: "Use WSL.",
    });
  if (profile.platform.isUnix) return destination;
  throw usageError(`ssh cannot run ${profile.name} programs, since it needs a Unix machine`, {
    hint: "Leave --runner and --remote out, or name only Linux, macOS and BSD targets.",
  });
}

/** Throws for a contradiction. `runner` is the error where `auto` finds nothing, since the target can still be built. */
export function chooseRunner(
  profile: Profile,
  options: TargetOptions,
  context: HostContext,
): Pick<Target, "runner" | "remote"> {
  const destination = destinationOf(profile, options, context);
  if (destination === undefined) return { runner: chooseLocalRunner(profile, options, context) };
  const localRunner = chooseLocalRunner(profile, { runner: "auto" }, context);
  const runner: RunnerRoute = { name: "ssh", hosts: ["*"], auto: false, packages: {}, command: [], env: {} };
  return { runner, remote: { destination, localRunner } };
}

function chooseLocalRunner(profile: Profile, options: TargetOptions, context: HostContext): RunnerRoute | BuildError {
  const { host } = context;
  const path =
    options.runnerPath ??
    (options.runner === undefined || options.runner === "custom" ? profile.runnerPath : undefined);
  const name = (options.runner ?? runnerNameOf(profile) ?? "auto").toLowerCase();
  if (!RUNNER_NAMES.some((known) => known === name)) {
    throw usageError(`unknown runner "${name}"`, { hint: choicesHint(name, RUNNER_NAMES) });
  }
  if (name === "custom" && path === undefined && Array.isArray(profile.runner))
    return commandRunner(profile.runner, profile.name, context);
  if (name === "custom" || (name === "auto" && path !== undefined)) return customRunner(path, context);

  const here = profile.runners.filter((route) => hostMatches(host, route.hosts));
  const route = here.find((one) => (name === "auto" ? one.auto && !runnerWarning(one, profile) : one.name === name));
  if (route) return path === undefined ? route : withOwnProgram(route, path, context);

  const usable = [...new Set(here.map((one) => one.name))];
  const onRemote = profile.platform.isUnix ? "--runner ssh --remote USER@HOST, or " : "";
  const own = `Use ${onRemote}--runner custom --runner-path PROGRAM.`;
  const hint = usable.length > 0 ? `Leave --runner out, or choose from: ${usable.join(", ")}.` : own;
  if (name === "auto") return new BuildError(`no runner for ${profile.name} works on ${host.name}`, { hint });
  if (name === "none") {
    throw usageError(`--runner none contradicts ${profile.name}: ${host.name} cannot start its programs`, { hint });
  }
  const isForProfile = profile.runners.some((one) => one.name === name);
  const cause = `${name} cannot run ${profile.name} programs${isForProfile ? ` on ${host.name}` : ""}`;
  throw usageError(cause, { hint });
}
