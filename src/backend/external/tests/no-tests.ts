import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { ADAPTER_KINDS, type AdapterKind, BUILD_SYSTEMS } from "../../../project/build-systems.ts";
import { declaresTests, mayDeclareTests } from "../../../project/declared-tests.ts";
import type { Adapter } from "../adapter.ts";
import { readLatin1 } from "../source/file-kinds.ts";
import { listSource } from "../source/state.ts";
import type { ToolSession } from "../tool-session.ts";

/** How many lines after a condition may show that it is about the tests. */
const NEARBY_LINES = 5;

/** By path, the text of the files in which a build system would declare its tests. */
function buildFilesOf(kind: AdapterKind, { request }: ToolSession): [string, string][] {
  return listSource(request.source, request.folder)
    .filter((path) => !path.endsWith("/") && mayDeclareTests(kind, path))
    .map((path) => [path, readLatin1(join(request.source, path))]);
}

function hasDeclaredTests(kind: AdapterKind, session: ToolSession): boolean {
  return buildFilesOf(kind, session).some(([, text]) => declaresTests(kind, text));
}

/** `FILE:LINE` of a condition on cross-compiling that the tests seem to depend on. */
export function conditionOnCross(session: ToolSession, { crossCondition }: Adapter): string | undefined {
  const { pattern } = crossCondition ?? {};
  if (!pattern || !session.wrappers.isCross || !hasDeclaredTests(session.request.kind, session)) return undefined;
  const places = buildFilesOf(session.request.kind, session).flatMap(([path, text]) => {
    const lines = text.split("\n").map((line) => line.replace(/#.*/, ""));
    const guardsTests = (at: number): boolean =>
      /(?<![a-z])test(?:s|ing|\b)/i.test(lines.slice(at, at + NEARBY_LINES).join("\n"));
    return lines.flatMap((line, at) =>
      pattern.test(line) && guardsTests(at) ? { line, place: `${path}:${at + 1}` } : [],
    );
  });
  // An option's condition may be about only some of the tests.
  return (places.find(({ line }) => /\bif\b/i.test(line)) ?? places[0])?.place;
}

/** The file of another build system, beside this one's, that does have tests. */
export function otherBuildFile(session: ToolSession): string | undefined {
  const { kind: own, source, subfolder = "." } = session.request;
  return ADAPTER_KINDS.filter((kind) => kind !== own).flatMap((kind) => {
    const paths = BUILD_SYSTEMS[kind].markers.map((name) => posix.join(subfolder, name));
    const path = paths.find((one) => existsSync(join(source, one)));
    return path && hasDeclaredTests(kind, session) ? path : [];
  })[0];
}

/** Why a build has no tests, and the way out. */
export function explainNoTests(
  session: ToolSession,
  adapter: Adapter,
  { userSetting, tried = [] }: { userSetting?: string | undefined; tried?: string[] } = {},
): { cause: string; hint: string } {
  if (userSetting) {
    return {
      cause: `the project has no tests with your setting of ${userSetting}`,
      hint: "Change it, or leave it out and Crossway will turn the tests on.",
    };
  }
  const { kind } = session.request;
  const place = conditionOnCross(session, adapter);
  if (place) {
    return {
      cause: `the project has no tests in a cross build, since ${place} leaves them out`,
      hint: "--target host runs them for this machine.",
    };
  }
  const other = otherBuildFile(session);
  if (other) {
    return {
      cause: `the project has no tests in its ${kind} build, but has some in that of its ${other}`,
      hint: `Use --file ${other}, or put "buildFile: ${other}" in build.yaml.`,
    };
  }
  const attempt = tried.length > 0 ? `There is none with ${tried.join(" ")} either. ` : "";
  return { cause: "the project has no tests", hint: attempt + adapter.noTestsHint };
}
