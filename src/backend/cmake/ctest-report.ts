import { existsSync } from "node:fs";
import { crashIn } from "../../runner/crash.ts";
import { isLoaderFailure, isStartFailure, startFailureIn } from "../../runner/start-failure.ts";
import type { TestResult } from "../../system/events.ts";
import { readParts } from "../external/tests/output.ts";
import { failedIf } from "../external/tests/results.ts";

/** What `ctest --show-only=json-v1` says of a test. */
export interface CtestDefinition {
  /** Empty where CTest cannot find the program. */
  command: string[];
  properties: {
    DISABLED?: boolean;
    WILL_FAIL?: boolean;
    PASS_REGULAR_EXPRESSION?: string[];
    SKIP_RETURN_CODE?: number;
    WORKING_DIRECTORY?: string;
  };
}

/** The status with which a test asks to be skipped, by convention. No loader or runner fails with it. */
const USUAL_SKIP_STATUS = 77;
const ENTITIES: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };

function fromXml(text: string): string {
  return text.replace(/&(?:#(x?\w+)|(\w+));/g, (whole, code?: string, name = "") =>
    code ? String.fromCodePoint(Number(code.replace(/^x/, "0x"))) : (ENTITIES[name] ?? whole),
  );
}

/** Reads what `ctest --output-junit` wrote. It lists a test that it could not start as skipped, which is a failure. */
export function* readJunit(file: string): Generator<TestResult> {
  for (const part of readParts(file, /(?=<testcase )/)) {
    const [, attributes, body = ""] = /^<testcase ([^>]*?)(?:\/>|>(.*)<\/testcase>)/s.exec(part) ?? [];
    if (attributes === undefined) continue;
    const attribute = (name: string, text = attributes): string =>
      fromXml(new RegExp(`(?:^|\\s)${name}="([^"]*)"`).exec(text)?.[1] ?? "");
    const why = attribute("message", /<(?:skipped|failure) [^>]*>/.exec(body)?.[0] ?? "");
    const state = attribute("status");
    const isSkipped = state === "disabled" || (state === "notrun" && why.startsWith("SKIP_"));
    const status = state === "run" ? "passed" : isSkipped ? "skipped" : "failed";
    yield {
      name: attribute("name"),
      status,
      message: status === "passed" ? undefined : why || (isSkipped ? state : "failed"),
      stdout: fromXml(/<system-out>(.*)<\/system-out>/s.exec(body)?.[1] ?? ""),
      durationMs: Math.round(Number(attribute("time")) * 1000),
    };
  }
}

/** Whether CTest passes the test whatever its status, or because it is not zero. */
export function mayPassByFailing({ properties }: CtestDefinition): boolean {
  return properties.WILL_FAIL === true || (properties.PASS_REGULAR_EXPRESSION?.length ?? 0) > 0;
}

/** A script may miss an optional tool and still print what it should. */
function matchesOwnOutput(patterns: readonly string[], output: string): boolean {
  const own = output
    .split("\n")
    .filter((line) => !isStartFailure(line))
    .join("\n");
  return patterns.some((pattern) => {
    try {
      return own.trim() !== "" && new RegExp(pattern, "s").test(own);
    } catch {
      return false;
    }
  });
}

function hiddenFailure(result: TestResult, test: CtestDefinition, programs: ReadonlySet<string>): string | undefined {
  const { status, message = "", stdout = "" } = result;
  const { WILL_FAIL, PASS_REGULAR_EXPRESSION = [], SKIP_RETURN_CODE } = test.properties;
  if (status === "skipped") {
    const isDoubtful = message.startsWith("SKIP_RETURN_CODE") && SKIP_RETURN_CODE !== USUAL_SKIP_STATUS;
    return isDoubtful ? startFailureIn(stdout, isLoaderFailure) : undefined;
  }
  if (status === "passed" && !mayPassByFailing(test)) return undefined;
  // Asked only now, since a fixture may have built it. A script is given its program as in -DPROGRAM=path.
  const words = test.command.flatMap((word) => [word, ...word.split(/[=;]/)]);
  const unbuilt = words.find((word) => programs.has(word) && !existsSync(word));
  if (unbuilt) return `could not start: ${unbuilt} was not built; add it to the target "all", or to a fixture`;
  if (status === "failed") return startFailureIn(stdout, isLoaderFailure);
  const hasStarted = !WILL_FAIL && matchesOwnOutput(PASS_REGULAR_EXPRESSION, stdout);
  // CTest fails a program that crashes whatever its properties say, but sees only a status from Wine and WebAssembly.
  const isDirect = test.command.slice(0, 2).some((word) => programs.has(word));
  return (hasStarted ? undefined : startFailureIn(stdout)) ?? (isDirect ? crashIn(stdout) : undefined);
}

/** CTest's result, unless it mistook a runner's failure for the program's own. `programs` are all that CMake can build. */
export function correctedResult(result: TestResult, test: CtestDefinition, programs: ReadonlySet<string>): TestResult {
  return failedIf(result, hiddenFailure(result, test, programs));
}
