// Many suites run their programs under Valgrind wherever they find it, and this machine's can neither run a foreign
// program nor judge a static one.

import { existsSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { isHostExecutable } from "../../../runner/binfmt.ts";
import type { TestResult } from "../../../system/events.ts";
import { makeFolderOnce, namesIn, removeTree } from "../../../system/files.ts";
import type { ToolSession } from "../tool-session.ts";

const VALGRIND = "valgrind";

/** Runs the tests, and once more without Valgrind on the PATH those that failed and spoke of it. */
export async function withoutHostValgrind(
  session: ToolSession,
  names: readonly string[],
  run: (names: readonly string[]) => Promise<TestResult[]>,
): Promise<TestResult[]> {
  const results = await run(names);
  const { wrappers, context, request } = session;
  const { target } = wrappers.toolchain;
  const blamesIt = ({ status, stdout = "", stderr = "" }: TestResult): boolean =>
    status === "failed" && /valgrind/i.test(`${stdout}\n${stderr}`);
  const isUsable = target.isHost || (isHostExecutable(target, context.host) && target.linkage !== "static");
  const blamed = isUsable ? [] : results.filter(blamesIt).map(({ name }) => name);
  const folders = (context.env.PATH ?? "").split(delimiter).filter((one) => existsSync(join(one, VALGRIND)));
  if (blamed.length === 0 || folders.length === 0) return results;
  session.note(
    `this machine's Valgrind cannot check the target's programs, so the tests that used it run again without`,
  );
  const mirrors = join(request.folder, "without-valgrind");
  removeTree(mirrors);
  for (const [at, folder] of folders.entries()) {
    const mirror = join(mirrors, String(at));
    makeFolderOnce(mirror, (staged) => {
      for (const name of namesIn(folder).filter((one) => one !== VALGRIND))
        symlinkSync(join(folder, name), join(staged, name));
    });
    session.replacedOnPath.set(folder, mirror);
  }
  const again = new Map((await run(blamed)).map((result) => [result.name, result]));
  return results.map((result) => again.get(result.name) ?? result);
}
