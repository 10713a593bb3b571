import { type BuildError, usageError } from "../system/errors.ts";
import { canonicalArch } from "../system/names.ts";
import type { Profile } from "./model.ts";

type TriplePatterns = Pick<Profile, "arch" | "triple" | "tripleCpu" | "tripleSystem">;

/** What the store's sysroot for a system and processor was built for, which no project's profile can change. */
export type SysrootFacts = TriplePatterns & Pick<Profile, "name" | "sysrootCpu">;

/** Clang's other spellings, beyond those that a target's name may have. */
const SAME_CPU: Record<string, string> = { x86_64h: "x86_64", systemz: "s390x" };
/** Clang takes such a word for the system or the C library wherever it stands, the vendor's place included. */
const NO_VENDOR =
  /^(?:linux|windows|win32|mingw|cygwin|cygnus|darwin|macos|ios|\w+bsd|wasi|emscripten|gnu\w|musl|uclibc|android|msvc|eabi)/;

function cpuOf(triple: string): string {
  return triple.toLowerCase().split("-")[0] ?? "";
}

function matchesCpu(profile: TriplePatterns, triple: string): boolean {
  const cpu = cpuOf(triple);
  if (cpu === profile.arch) return true;
  return profile.tripleCpu ? new RegExp(`^(?:${profile.tripleCpu})$`).test(cpu) : cpu === cpuOf(profile.triple);
}

function matchesSystem({ tripleSystem }: TriplePatterns, triple: string): boolean {
  return tripleSystem === undefined || new RegExp(`-(?:${tripleSystem})$`).test(triple.toLowerCase());
}

export function tripleMatches(profile: TriplePatterns, triple: string): boolean {
  return matchesCpu(profile, triple) && matchesSystem(profile, triple);
}

/** Refuses a triple for another processor or system than the profile's. */
export function checkTriple(profile: Profile, triple: string, others: () => Profile[]): void {
  if (tripleMatches(profile, triple)) return;
  const { os, abi, arch } = profile;
  const system = os === abi ? os : `${os} with the ${abi} ABI`;
  const wanted = matchesCpu(profile, triple) ? `system is ${system}` : `processor is ${arch}`;
  const better = others().find((other) => !other.isHost && tripleMatches(other, triple));
  throw usageError(`the triple ${triple} contradicts the target ${profile.name}, whose ${wanted}`, {
    hint: better
      ? `Use --target ${better.name} with that triple.`
      : '`build targets` lists each target\'s triple. A profile for another needs a "triple" and a "toolchain", and no "extends".',
  });
}

function matchesSysrootCpu(facts: SysrootFacts, triple: string): boolean {
  const cpu = cpuOf(triple);
  if (facts.sysrootCpu) return new RegExp(`^(?:${facts.sysrootCpu})$`).test(cpu);
  return matchesCpu(facts, triple) || canonicalArch(SAME_CPU[cpu] ?? cpu) === facts.arch;
}

function matchesSysrootSystem({ tripleSystem = ".*" }: SysrootFacts, triple: string): boolean {
  const found = new RegExp(`^[^-]+-(?:([^-]*)-)??(?:${tripleSystem})$`).exec(triple.toLowerCase());
  return found !== null && !NO_VENDOR.test(found[1] ?? "");
}

function matchesSysroot(facts: SysrootFacts, triple: string): boolean {
  return matchesSysrootCpu(facts, triple) && matchesSysrootSystem(facts, triple);
}

/** The error for a triple that the C library and start-up code were not built for. They are part of every program. */
export function sysrootRefusal(
  name: string,
  triple: string,
  facts: SysrootFacts,
  all: SysrootFacts[],
): BuildError | undefined {
  if (matchesSysroot(facts, triple)) return undefined;
  const what = matchesSysrootCpu(facts, triple)
    ? "another system, C library or float ABI"
    : matchesCpu(facts, triple)
      ? `another sub-architecture than ${cpuOf(triple)}`
      : "another processor";
  const better = all.find((other) => matchesSysroot(other, triple));
  return usageError(`the triple ${triple} contradicts the target ${name}, whose sysroot is built for ${what}`, {
    hint: better
      ? `Use --target ${better.name} with that triple, or let the profile extend it.`
      : `Use ${facts.triple}, or give a sysroot that is built for ${triple} with --sysroot or the profile's "sysroot".`,
  });
}
