import * as z from "zod";
import { FORMAT_NAMES } from "../binary/formats.ts";
import { choiceOf, expression, listOf, path, text, textList, word } from "../project/schema/primitives.ts";
import { settingsSchema } from "../project/schema/project.ts";
import { SHIPPED_NAMES } from "../project/schema/shipped-names.ts";
import { canonicalArch, canonicalTarget } from "../system/names.ts";
import { dialectName, platformBlockSchema, refusalSchema, stdlibName } from "./platform.ts";

export const RUNNER_NAMES: readonly string[] = ["auto", ...SHIPPED_NAMES.runners, "ssh", "custom"];

const textMap = z.record(z.string(), text);
const list = textList.default([]);
const linkage = choiceOf("linkage", ["static", "dynamic"]);

/** What an untouched project is built with after a failure: another toolchain, or without its options of such names. */
const workaround = z.strictObject({ since: text, toolchain: text.optional(), withoutOptions: expression.optional() });

/** What a toolchain route, or one of its features, adds to a build. */
const additionSchema = z.strictObject({
  /** Package names by role. `{role}` is then the package's root, and `{role.key}` a path that it provides. */
  packages: textMap.default({}),
  /** The packages that take those roles where clang is not Debian's, whose patches change where it looks. */
  upstreamPackages: textMap.optional(),
  /** Applies only to profiles for these processors. */
  arches: textList.optional(),
  /** For compiling and linking alike. */
  flags: list,
  cflags: list,
  ldflags: list,
  /** Last on the link line. */
  libs: list,
  /** Where the linker finds the system's libraries. */
  libraryFolders: list,
  /** Where a link writes several files of one stem: their suffixes. The last is the one that the driver is told of. */
  linkSuffixes: list,
  /** For `shared-libc++` and `shared-libstdc++`: the C++ library, then what it loads. They go beside the program. */
  sharedLibraries: textList.optional(),
  /** Where `std.cppm` is, for the feature `std-modules`. */
  moduleFolder: text.optional(),
  /** For a runtime that a project's own flags ask for: patterns of those flags, with `*` for any text. */
  askedBy: textList.optional(),
  /** A pattern for the text by which another build system's files show that they may pass such a flag. */
  mentionedAs: expression.optional(),
  /** Why the route cannot offer this feature, and the remedy. */
  refusal: refusalSchema.optional(),
});

const plainRouteSchema = z.strictObject({
  ...additionSchema.shape,
  name: word.optional(),
  /** The file in `toolchains/drivers/` that this route adds to. */
  driver: word.optional(),
  hosts: textList.optional(),
  /** Applies only to profiles with these versions of glibc. */
  glibcs: textList.optional(),
  /** The features of its driver that it does not have, and `releases` if it has none of those. */
  without: textList.optional(),
  /** The hosts on which its compiler lacks some processors, and why. */
  notOn: z.strictObject({ hosts: textList, arches: textList, since: text }).optional(),
  /** False if it is used only when asked for by name. */
  auto: z.boolean().optional(),
  /** Usable only once the user has installed these packages. */
  ifInstalled: list,
  dialect: dialectName.optional(),
  compiler: z.enum(["clang", "gcc", "msvc"]).optional(),
  /** More `cflags` where the target has the runner of that name. */
  runnerCflags: z.partialRecord(z.enum(RUNNER_NAMES), textList).optional(),
  tools: z.record(z.string(), textList).default({}),
  env: textMap.default({}),
  /** The linker can list the files that it read. */
  linkDepfile: z.boolean().optional(),
  /** GNU ld's options that this linker lacks and a link can do without, with one dash. `=` ends those with a value. */
  ignoredLinkerOptions: textList.optional(),
  /** For other build systems: flags that make warnings of the errors that the target's GCC only warns of. */
  lenientFlags: textList.optional(),
  /** For other build systems: warnings that the C library's own headers draw, which -Werror must not make errors. */
  libcWarnings: textList.optional(),
  stdlib: stdlibName.optional(),
  /**
   * By name: a C++ library, its `shared-` form, `std-modules`, `static`, `gui`, `objc`, `sanitizers`, `Coverage`,
   * `Sanitize`, or one of the runtimes in src/toolchain/runtimes.ts.
   */
  features: z.record(z.string(), additionSchema).default({}),
  /** What to tell the user when a failed command's output matches a pattern. */
  hints: z.array(z.strictObject({ match: expression, say: text, workaround: workaround.optional() })).default([]),
  /** Printed once, whenever the route is used. */
  note: text.optional(),
});

export const toolchainRouteSchema = plainRouteSchema.extend({
  /** Other releases of the compiler, by toolchain name: what each adds to the route, and the flags that it lacks. */
  releases: z.record(z.string(), plainRouteSchema.extend({ lacks: list })).optional(),
});

const runnerRouteSchema = z.strictObject({
  name: z.enum(RUNNER_NAMES),
  hosts: textList,
  /** Applies only to profiles for these processors. */
  arches: textList.optional(),
  /** Applies only to profiles that have this among their `vars`. */
  onlyWith: word.optional(),
  /** Whether `--runner auto` may pick it. */
  auto: z.boolean().default(true),
  /** The profiles that it runs reliably. For others, `auto` skips it, and asking for it prints `otherwise` as a warning. */
  suits: z.strictObject({ abi: word, linkage, otherwise: text }).optional(),
  /** Its entry in src/runner/kinds.ts, where that is not the one of its name. */
  kind: word.optional(),
  packages: textMap.default({}),
  /** Comes before the program. */
  command: list,
  env: textMap.default({}),
});

/** The keys that a project's own profile is likely to set. */
const choices = {
  extends: word.transform(canonicalTarget).optional(),
  description: text.optional(),
  triple: word.optional(),
  sysroot: path.optional(),
  glibc: word.optional(),
  linkage: linkage.optional(),
  toolchain: word.optional(),
  /** A name, or the words of a command. */
  runner: z
    .unknown()
    .transform((value, context): string | string[] => {
      const parsed = (Array.isArray(value) ? z.array(text).min(1) : choiceOf("runner", RUNNER_NAMES)).safeParse(value);
      for (const issue of parsed.error?.issues ?? []) context.addIssue({ ...issue });
      return parsed.data ?? z.NEVER;
    })
    .optional(),
  runnerPath: path.optional(),
  remote: text.optional(),
  settings: settingsSchema.optional(),
};

export const profileSchema = z.strictObject({
  ...choices,
  aliases: list,
  /** Part of `--target all`. */
  standard: z.boolean().optional(),
  /** A prefix or glob stands for it only where that fits no other profile, so that a new one changes no script. */
  isLastChoice: z.boolean().optional(),
  /** By host OS: the profile that this one becomes there. Marks the host's own profile. */
  like: textMap.optional(),
  os: word.optional(),
  arch: word.transform(canonicalArch).optional(),
  abi: word.optional(),
  format: z.enum(FORMAT_NAMES).optional(),
  platform: platformBlockSchema.optional(),
  /** The processor's code in the header of a binary. */
  machine: z.number().optional(),
  /** Patterns for the first word of a triple that fits the profile, and for its end. */
  tripleCpu: expression.optional(),
  tripleSystem: expression.optional(),
  /** Narrows `tripleCpu` to the processors that can run the code in the store's sysroot. */
  sysrootCpu: expression.optional(),
  glibcVersions: textList.optional(),
  programSuffix: z.string().optional(),
  sharedLibraries: z.boolean().optional(),
  vars: textMap.default({}),
  toolchains: listOf(toolchainRouteSchema).default([]),
  runners: listOf(runnerRouteSchema).default([]),
});

export type Addition = z.output<typeof additionSchema>;
export type ToolchainRouteData = z.output<typeof toolchainRouteSchema>;
export type RunnerRoute = z.output<typeof runnerRouteSchema>;
export type ProfileData = z.output<typeof profileSchema>;
