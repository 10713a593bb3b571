import type { Action } from "../../engine/action.ts";
import type { LanguageTool } from "../../project/languages/language-tool.ts";
import type { Settings } from "../../project/model.ts";
import { type CommandLine, hasSlot, programSlot, renderCommand } from "../../project/steps/command-line.ts";
import { sha256 } from "../../system/hash.ts";
import { runProcess } from "../../system/process.ts";
import { fill } from "../../system/template.ts";
import { dialectOf } from "../../toolchain/dialects.ts";
import { standardFlag } from "../../toolchain/gnu-flags.ts";
import type { CompileJob, LinkJob, Toolchain } from "../../toolchain/model.ts";
import { toolOf } from "../../toolchain/words.ts";
import type { PlanRequest } from "../model.ts";

export type Slots = Record<string, readonly string[]>;

const USUAL_PREFIXES: Record<string, string> = { include: "-I", defines: "-D", modules: "-I" };

function wrapped(slots: Slots, { data }: LanguageTool): Slots {
  const prefixes: Record<string, string | undefined> = { ...USUAL_PREFIXES, ...data.prefix };
  const wrap = (word: string, prefix = ""): string[] =>
    prefix.endsWith(" ") ? [prefix.trim(), word] : [prefix + word];
  return Object.fromEntries(
    Object.entries(slots).map(([name, words]) => [name, words.flatMap((word) => wrap(word, prefixes[name]))]),
  );
}

/** Fills in the paths of the packages. */
export function withPaths<T>(data: T, { variables, root }: Toolchain): T {
  return fill(data, { ...variables, root });
}

/** What an action takes from its tool. `slots.flags` come after the tool's own, and `inputs` are the files that it reads. */
export function invocation(
  tool: LanguageTool,
  command: CommandLine,
  { slots, inputs }: { slots: Slots; inputs: readonly string[] },
  { toolchain, selector, programOf }: PlanRequest,
  file?: string,
): Pick<Action, "argv" | "env" | "identity" | "inputs" | "isUncacheable" | "start"> {
  const { flags = [], env = {} } = withPaths(tool.keysFor(selector, file), toolchain);
  const paths = Object.entries({ ...toolchain.variables, root: toolchain.root }).map(([name, path]) => [name, [path]]);
  const programs = command.programs.map((name) => ({
    name,
    ...programOf(name, `the tool "${tool.name}"`, tool.location),
  }));
  const usesC = hasSlot(command, "cc");
  const identity = command.identity + (usesC ? toolchain.identity : "");
  return {
    argv: renderCommand(command, {
      ...Object.fromEntries(paths),
      ...Object.fromEntries(programs.map(({ name, path }) => [programSlot(name), [path]])),
      ...wrapped(slots, tool),
      flags: [...flags, ...(slots.flags ?? [])],
    }),
    env: { ...(usesC && toolchain.env), ...env },
    identity: identity && sha256(identity),
    inputs: [...new Set([...inputs, ...command.scripts, ...programs.flatMap(({ reads }) => reads), ...tool.inputs()])],
    isUncacheable: !tool.data.cache,
    start: runProcess,
  };
}

function fortranFlags({ fortranStandard, fflags = [] }: Settings): string[] {
  return [...(fortranStandard === undefined ? [] : [standardFlag(fortranStandard)]), ...fflags];
}

/** What a product's C settings give to a tool. */
export function compileSlots(toolchain: Toolchain, job: Omit<CompileJob, "source" | "object">): Slots {
  const cc = toolOf(toolchain, "cc").slice(0, 1);
  const { settings, include } = job;
  const cflags = dialectOf(toolchain).flagsForTools(toolchain, job);
  return { cc, cflags, include, defines: settings.defines, fflags: fortranFlags(settings) };
}

/** The target's own link command, taken apart for a tool that will start it. */
export function linkSlots(toolchain: Toolchain, job: LinkJob): Slots {
  // A list of the files read would name the tool's temporary ones.
  const commands = dialectOf(toolchain).link({ ...toolchain, linkDepfile: false }, { ...job, inputs: [] });
  const [cc = "", ...words] = commands.at(-1)?.argv ?? [];
  const at = words.indexOf("-o");
  return { cc: [cc], ldflags: at < 0 ? words.filter((word) => !/^[-/]out:/i.test(word)) : words.toSpliced(at, 2) };
}
