import { join } from "node:path";
import type { Context } from "../system/context.ts";
import type { TestResult } from "../system/events.ts";

/** A sanitizer's summary, or all that gcc's UndefinedBehaviorSanitizer prints. */
const FINDINGS = [/^\S.*:\d+:\d+: runtime error: .+/m, /(?<=^SUMMARY: )\w+Sanitizer: .+/m];

/** A sanitizer ends the program with status 1, which a test of bad input may well expect. */
export function withSanitizerVerdict(result: TestResult, features: ReadonlySet<string>): TestResult {
  if (result.exitCode === 0 || !(features.has("Sanitize") || features.has("sanitizers"))) return result;
  // CTest and make give no status, and both streams as one.
  const finding = FINDINGS.map((pattern) => pattern.exec(result.stderr ?? result.stdout ?? "")?.[0]).find(Boolean);
  return finding ? { ...result, status: "failed", message: `was stopped by a sanitizer: ${finding.trim()}` } : result;
}

/**
 * By default, a program built for coverage writes its profile among the sources. This redirects it to the build
 * `folder`.
 */
export function profileEnv(features: ReadonlySet<string>, folder: string, { env }: Context): Record<string, string> {
  // The runtime would read a % in the path as a pattern.
  if (!features.has("Coverage") || env.LLVM_PROFILE_FILE !== undefined || folder.includes("%")) return {};
  return { LLVM_PROFILE_FILE: join(folder, "default.profraw") };
}
