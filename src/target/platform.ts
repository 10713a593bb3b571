// The facts of a system, which a profile states under `platform:`. Code asks for a fact, and never compares `os` or `abi`.
import * as z from "zod";
import { expression, text, textList, word } from "../project/schema/primitives.ts";
import { merge } from "../system/merge.ts";

export const dialectName = z.enum(["gnu", "cl"]);
export const stdlibName = z.enum(["libc++", "libstdc++"]);
export const refusalSchema = z.strictObject({ cause: text, hint: text });

/**
 * What other tools call the system and its processor. A name may hold another name in braces, `{os}`, `{abi}`, `{arch}`,
 * or a part of the triple: `{triple.cpu}` is its first word, `{triple.rest}` all the others, `{triple.last}` the last.
 */
const namesSchema = z.strictObject({
  cmakeSystem: word,
  /** Where CMake turns features on by the version of the system. */
  cmakeSystemVersion: word.optional(),
  cmakeCpu: word,
  /** For `--host`, where config.sub or libtool does not know the triple. */
  autoconfHost: word.optional(),
  mesonSystem: word,
  mesonCpuFamily: word,
  goSystem: word,
  goCpu: word.optional(),
  nodeCpu: word.optional(),
  rustCpu: word,
  rustSystem: word,
  conanSystem: word,
  conanCpu: word,
  /** Empty for Windows with Microsoft's ABI. */
  vcpkgSystem: z.string(),
  vcpkgCpu: word,
  debianCpu: word,
  multiarchCpu: word,
  wheelCpu: word,
  /** What `sysconfig.get_platform()` must return for a wheel's tag. */
  pythonPlatform: word,
  /** An extension module's name has these before and after Python's version, as in `m.cp312-win_amd64.pyd`. */
  pythonAbiPrefix: word,
  pythonModuleSuffix: word,
  /** A macro that only this system's `pyconfig.h` has. */
  pythonConfigMacro: word.optional(),
  /** What `uname` prints for -s, -m and, where that differs from -s, for -o. */
  unameSystem: word,
  unameCpu: word,
  unameOs: word.optional(),
  dlltoolCpu: word,
  /** Where ld.lld cannot tell the target from its input files. */
  lldEmulation: word.optional(),
  /** Absent where Visual Studio cannot build for the system. */
  visualStudioPlatform: word.optional(),
});

const fact = z.boolean().optional();

/** profiles/families/defaults.yaml gives each required key a value. */
export const platformSchema = z.strictObject({
  names: namesSchema,
  /** Where these two are absent, the processor's name decides. */
  endian: z.enum(["little", "big"]).optional(),
  pointerSize: z.number().optional(),
  /** For a system that CMake does not know: it gets a platform module, which sets these variables. */
  cmakePlatformVariables: textList.optional(),
  /** Environment variables that the system always has, and by which Makefiles recognise it. */
  systemVariables: z.record(z.string(), text).optional(),
  /** Commands that the system always has and that build tools ask, with the answer of each. */
  systemCommands: z.record(z.string(), text).optional(),
  /** By a package of its runners, the names under which projects look for that emulator. They may hold `vars`. */
  emulatorNames: z.record(z.string(), textList).optional(),
  /** It has a POSIX shell, which the ssh runner needs. */
  isUnix: fact,
  /** Its C library ends each line of text with CR LF. */
  writesCrlf: fact,
  releaseArchive: z.enum(["tar", "zip"]),
  /** What `dist` adds beside each program: by suffix, objcopy's name for the format. */
  flashImages: z.record(z.string(), word).optional(),
  /** `dist` joins the targets that share this name into one more archive, whose programs run on each processor. */
  universalName: word.optional(),
  /** File names that differ only in letter case name the same file. */
  ignoresCase: fact,
  /** The C library, where a binary's headers show which one it was linked with. */
  libc: word.optional(),
  /** libm, libpthread and libdl are apart from libc. Our links add them, and other build systems probe for them. */
  hasSplitLibc: fact,
  /** A pattern for the shared libraries that every installation has, which a release therefore leaves out. */
  baseLibraries: expression,
  /** Debian's library packages can be added to the sysroot. */
  hasDebianPackages: fact,
  /** The kinds of source that other systems skip: linker scripts, resource scripts and module definitions. */
  extraSourceKinds: z.array(z.enum(["ld", "rc", "def"])).optional(),
  /** A program may start at `wmain`, `WinMain` or `wWinMain`, and its link must be told which. */
  hasSeveralEntryPoints: fact,
  /** The `frameworks` setting applies. */
  hasFrameworks: fact,
  /** Its `ar` can leave times and owners out of an archive. */
  hasDeterministicAr: z.boolean(),
  /** Its `ar` takes `@file` for the name of a member. */
  lacksArResponseFiles: fact,

  // These describe the system's own compiler, which a generated CMake or IDE project is built with.
  dialect: dialectName,
  stdlib: stdlibName.optional(),
  /** The standards to ask for, where that compiler would choose older ones than the others do. */
  defaultStandards: z.strictObject({ c: word, cxx: word }).optional(),
  hasSanitizerRuntime: fact,
  /** Objective-C exceptions work without flags. */
  hasSystemObjc: fact,

  /** Why gdb cannot debug its programs. `false` takes back an inherited refusal. */
  debugRefusal: z.union([refusalSchema, z.literal(false)]).optional(),
  /** What to do when the chosen runner cannot be debugged through. */
  debugRunnerHint: text,
  /** The tools of `build tool` that work on it. */
  tracers: textList.optional(),
});

const someFacts = platformSchema.extend({ names: namesSchema.partial() }).partial();

/** One profile's share of the facts. Those under `byArch` apply to one processor, and win over the others. */
export const platformBlockSchema = someFacts.extend({ byArch: z.record(z.string(), someFacts).optional() });

export type Platform = z.output<typeof platformSchema>;
export type PlatformBlock = z.output<typeof platformBlockSchema>;

/** Merges the blocks in order, starting with the defaults. */
export function platformFrom(blocks: readonly PlatformBlock[], arch: string): Platform {
  return blocks.flatMap(({ byArch, ...facts }) => [facts, byArch?.[arch] ?? {}]).reduce(merge) as Platform;
}
