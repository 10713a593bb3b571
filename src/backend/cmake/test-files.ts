// What the files that CMake writes for CTest tell before any test program is built.

import { existsSync, readdirSync } from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import { readTextIfPresent, withForwardSlashes } from "../../system/files.ts";
import type { ExternalProduct } from "../external/model.ts";

/** The usual folders of other projects within a project. */
export const BUNDLED = /(?:^|\/)(?:vendor\w*|(?:third|3rd)[-_]?party|ext(?:ern\w*)?|_?deps|contrib|submodules)\//i;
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
function declarationsIn(tree: string, isLeftOut?: RegExp): string[] {
  const below = (folder: string): string[] => {
    if (isLeftOut?.test(`${withForwardSlashes(relative(tree, folder))}/`)) return [];
    const text = readTextIfPresent(join(folder, TEST_FILE)) ?? "";
    const inner = Array.from(text.matchAll(/^subdirs\("?(.*?)"?\)$/gm), ([, name = ""]) => resolve(folder, name));
    return [...text.split(/^ *(?=add_test\(|include\()/m).slice(1), ...inner.flatMap(below)];
  };
  return testFolders(tree).flatMap(below);
}

/** Those of the libraries that it bundles or fetches do not count. */
export function hasCtestTests(tree: string): boolean {
  return declarationsIn(tree, BUNDLED).length > 0;
}

/** The programs that tests start. `all` may leave them to a target such as `check`. */
export function testPrograms(tree: string, products: readonly ExternalProduct[]): ExternalProduct[] {
  const texts = declarationsIn(tree).filter((text) => !LOOKS_AFTER_ITSELF.test(text));
  const paths = new Set(texts.join().match(/(?:(?<=["=;])[A-Za-z]:)?\/[^"=;]+(?=")/g));
  const commands = new Set(texts.map((text) => /^add_test\(\S+ "(?:\.\/)?([^"]+)"/.exec(text)?.[1]));
  const listers = new Set(
    texts.map((text) => /^include\(".*\/(.+?)(?:\[\d+\]|-[0-9a-f]{7})_include\.cmake/.exec(text)?.[1]),
  );
  return products.filter(
    ({ name, kind, path }) =>
      kind === "executable" &&
      (paths.has(withForwardSlashes(path)) || commands.has(name) || commands.has(basename(path)) || listers.has(name)),
  );
}
