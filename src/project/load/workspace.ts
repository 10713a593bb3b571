import { basename, dirname, join, posix } from "node:path";
import type { Witness } from "../../system/witness.ts";
import type { FileTree } from "../files/file-tree.ts";
import { globMatcher, hasWildcard } from "../files/globs.ts";
import { type LanguageTools, shippedTools } from "../languages/language-tools.ts";
import { isHeader } from "../languages/sources.ts";
import { valueAt } from "../schema/issues.ts";
import { errorAt } from "../yaml/location.ts";
import { hostFacts, readOwner } from "./owners.ts";
import { PROJECT_FILE_NAMES, type ProjectFile, readProjectFile } from "./project-file.ts";

function matcherOf(pattern: string): (folder: string) => boolean {
  return hasWildcard(pattern) ? globMatcher(pattern, { dot: false }) : (folder) => folder === pattern;
}

/** Whether the workspace in the project file `file` lists `folder`, which is relative to that file's folder. */
export function namesMember(file: string, folder: string, witness: Witness): boolean {
  const { dataFor, locate } = readProjectFile(file, file, witness);
  const facts = hostFacts();
  const data = dataFor(facts);
  const head = { workspace: valueAt(data, ["workspace"]) };
  const context = { folder: dirname(file), name: basename(dirname(file)), facts, defines: {}, env: witness.env };
  const [own] = readOwner([{ dataFor: () => head, locate }], ".", context).files;
  return own?.value.workspace?.some((pattern) => matcherOf(pattern)(folder)) ?? false;
}

function isWorthBuilding(file: string, tools: LanguageTools): boolean {
  return PROJECT_FILE_NAMES.includes(posix.basename(file)) || tools.isSource(file) || isHeader(file);
}

/** The folders that a glob selects, without those that hold nothing to build. */
function foldersMatching(pattern: string, tree: FileTree, tools: LanguageTools): string[] {
  const matches = matcherOf(pattern);
  const found = new Set<string>();
  const top = pattern.split("/").slice(0, pattern.split("/").findIndex(hasWildcard)).join("/") || ".";
  for (const file of tree.filesUnder(top).filter((one) => isWorthBuilding(one, tools))) {
    const parts = file.split("/");
    const outermost = parts
      .map((_, end) => parts.slice(0, end).join("/"))
      .find((folder) => folder !== top && matches(folder));
    if (outermost) found.add(outermost);
  }
  return [...found];
}

/** The members' folders, in order and relative to the root. */
export function memberFolders(files: readonly ProjectFile[], tree: FileTree, witness: Witness): string[] {
  const folders = files.flatMap(({ value, locate }) =>
    (value.workspace ?? []).flatMap((written, index) => {
      const pattern = tree.spell(written);
      const location = { locate, path: ["workspace", index] };
      if (hasWildcard(pattern)) return foldersMatching(pattern, tree, shippedTools(tree, witness));
      if (pattern === ".")
        throw errorAt(location, "the workspace cannot be its own member", 'Give it "products" instead.');
      if (tree.kindOf(pattern) === "folder") return pattern;
      throw errorAt(
        location,
        `the member "${written}" is not a folder`,
        `It is looked for at ${join(tree.root, pattern)}.`,
      );
    }),
  );
  const file = files.find(({ value }) => value.workspace?.length);
  if (file && folders.length === 0) {
    throw errorAt(
      { locate: file.locate, path: ["workspace"] },
      "the workspace has no members",
      "Name folders that hold sources or a build.yaml.",
    );
  }
  return [...new Set(folders)];
}
