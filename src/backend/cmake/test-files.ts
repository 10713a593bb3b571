// What the files that CMake writes for CTest tell before any test program is built.

import { existsSync, readdirSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { readTextIfPresent } from "../../system/files.ts";
import type { ExternalProduct } from "../external/model.ts";

const TEST_FILE = "CTestTestfile.cmake";
/** Such a test may be about the build itself, or have another test build its program. */
const LOOKS_AFTER_ITSELF = /\b(?:WILL_FAIL|DISABLED) "(?:1|ON|TRUE|YES)"|\b(?:FIXTURES_REQUIRED|DEPENDS) "/i;

/** The topmost folders that have tests. A project may call `enable_testing()` only in a subfolder. */
export function testFolders(folder: string): string[] {
  if (existsSync(join(folder, TEST_FILE))) return [folder];
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !["CMakeFiles", "_deps"].includes(entry.name))
    .flatMap(({ name }) => testFolders(join(folder, name)));
}

/** Each `add_test` with its properties, and each `include` of the tests that a program will list. */
function declarationsIn(tree: string): string[] {
  const below = (folder: string): string[] => {
    const text = readTextIfPresent(join(folder, TEST_FILE)) ?? "";
    const inner = Array.from(text.matchAll(/^subdirs\("?(.*?)"?\)$/gm), ([, name = ""]) => resolve(folder, name));
    return [...text.split(/^ *(?=add_test\(|include\()/m).slice(1), ...inner.flatMap(below)];
  };
  return testFolders(tree).flatMap(below);
}

export function hasCtestTests(tree: string): boolean {
  return declarationsIn(tree).length > 0;
}

/** The test programs that `all` leaves out. Such a project has a target of its own, such as `check`, to build them. */
export function unbuiltTestPrograms(tree: string, products: readonly ExternalProduct[]): ExternalProduct[] {
  const unbuilt = products.filter(({ kind, path }) => kind === "executable" && !existsSync(path));
  const texts = unbuilt.length > 0 ? declarationsIn(tree).filter((text) => !LOOKS_AFTER_ITSELF.test(text)) : [];
  const commands = new Set(texts.map((text) => /^add_test\(\S+ "(?:\.\/)?([^"]+)"/.exec(text)?.[1]));
  const listers = new Set(
    texts.map((text) => /^include\(".*\/(.+?)(?:\[\d+\]|-[0-9a-f]{7})_include\.cmake/.exec(text)?.[1]),
  );
  return unbuilt.filter(
    ({ name, path }) =>
      texts.some((text) => text.includes(`${path}"`)) ||
      commands.has(name) ||
      commands.has(basename(path)) ||
      listers.has(name),
  );
}
