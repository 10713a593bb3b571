import { errorAt } from "./location.ts";
import type { ProductKind, Test } from "./model.ts";

const DEFAULT_TIMEOUT_SECONDS = 60;

export function defaultTest(name: string, root: string): Test {
  return { name, run: name, args: [], exitCode: 0, timeout: DEFAULT_TIMEOUT_SECONDS, env: {}, cwd: root, when: [] };
}

/** `kind` is that of the product which `test` runs. */
export function refuseLibrary(test: Test, kind: ProductKind): void {
  if (kind === "executable" || kind === "gui") return;
  throw errorAt(
    { locate: test.locate, path: ["run"] },
    `test "${test.name}" runs "${test.run}", which is a library`,
    'Name a program under "run". If its main comes from a macro or a library, give it "kind: executable".',
  );
}
