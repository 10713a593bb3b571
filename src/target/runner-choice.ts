import { BuildError, usageError } from "../system/errors.ts";
import { hostMatches } from "../system/host.ts";
import { choicesHint } from "../system/suggestions.ts";
import { findWitnessed } from "../system/witness.ts";
import type { Profile, TargetOptions, ToolchainRoute } from "./model.ts";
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

/** Throws for a contradiction. Returns the error where `auto` finds nothing, since the target can still be built. */
export function chooseRunner(profile: Profile, options: TargetOptions, context: HostContext): RunnerRoute | BuildError {
  const { host } = context;
  const path =
    options.runnerPath ??
    (options.runner === undefined || options.runner === "custom" ? profile.runnerPath : undefined);
  const name = (options.runner ?? profile.runner ?? "auto").toLowerCase();
  if (!RUNNER_NAMES.some((known) => known === name)) {
    throw usageError(`unknown runner "${name}"`, { hint: choicesHint(name, RUNNER_NAMES) });
  }
  if (name === "custom" || (name === "auto" && path !== undefined)) return customRunner(path, context);

  const here = profile.runners.filter((route) => hostMatches(host, route.hosts));
  const route = here.find((one) => (name === "auto" ? one.auto && !runnerWarning(one, profile) : one.name === name));
  if (route) return path === undefined ? route : withOwnProgram(route, path, context);

  const usable = [...new Set(here.map((one) => one.name))];
  const custom = "--runner custom --runner-path PROGRAM";
  const hint = usable.length > 0 ? `Leave --runner out, or choose from: ${usable.join(", ")}.` : `Use ${custom}.`;
  if (name === "auto") return new BuildError(`no runner for ${profile.name} works on ${host.name}`, { hint });
  if (name === "none") {
    throw usageError(`--runner none contradicts ${profile.name}: ${host.name} cannot start its programs`, { hint });
  }
  const isForProfile = profile.runners.some((one) => one.name === name);
  const cause = `${name} cannot run ${profile.name} programs${isForProfile ? ` on ${host.name}` : ""}`;
  throw usageError(cause, { hint });
}
