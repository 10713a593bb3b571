import { lstatSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { hideFromGit } from "../../../src/backend/clangd/git-exclude.ts";
import { withYamlItem, withYamlValue } from "../../../src/commands/scaffold/yaml-edit.ts";
import { UsersFile } from "../../../src/project/files/users-file.ts";
import { coveragePages } from "../../../src/report/coverage-html.ts";
import { scratch, writeFiles } from "../../support/scratch.ts";

test.each([
  ["UTF-8", (text) => Buffer.from(text)],
  ["UTF-8 with a mark and CRLF", (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`)],
  ["Windows-1252", (text) => Buffer.from(text, "latin1")],
  ["UTF-16", (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["UTF-16, big end first", (text) => Buffer.from(text, "utf16le").swap16()],
])("an edit keeps a file in %s", (_name, saved) => {
  const path = join(scratch(), "file");
  writeFileSync(path, saved("# café\na\n"), { mode: 0o600 });
  const file = new UsersFile(path);
  expect(file.text).toBe("# café\na\n");
  file.save("# café\na\nb\n");
  expect([readFileSync(path), lstatSync(path).mode & 0o777]).toEqual([saved("# café\na\nb\n"), 0o600]);
});

test("git's list of excluded files keeps its bytes, and stays a link", () => {
  const root = writeFiles(scratch(), { ".git/HEAD": "", ".git/info/other": "" });
  const [shared, theirs] = [join(root, "shared"), Buffer.from("caf\xe9\n", "latin1")];
  writeFileSync(shared, theirs);
  symlinkSync(shared, join(root, ".git/info/exclude"));
  hideFromGit(root, ".clangd");
  expect(readFileSync(shared, "latin1")).toMatch(/^caf\xe9\n.*\n\/\.clangd\n$/);
  hideFromGit(root, undefined);
  expect(readFileSync(shared)).toEqual(theirs);
});

test("a coverage page shows a source that was saved in Windows-1252", () => {
  const root = scratch();
  writeFileSync(join(root, "a.c"), Buffer.from("// café\r\n", "latin1"));
  const counts = new Map([["a.c", { lines: new Map(), functions: new Map(), branches: new Map() }]]);
  const [, [, page]] = coveragePages({ name: "demo", root, targets: [], counts });
  expect(page).toContain("<td>// café</td>");
});

test.each([
  ["v: 007\np:\n    s: [ a.c, ]  # c\n", "v: 007\np:\n    s: [ a.c, b.c, ]  # c\n"],
  ["p:\n  s:\n  - a.c # c\n\n# d\nq: 1\n", "p:\n  s:\n  - a.c # c\n  - b.c\n\n# d\nq: 1\n"],
  ["p:\n  s: a.c # c\n", "p:\n  s: [a.c, b.c] # c\n"],
  ["p:\n  s:\n  t: 1", "p:\n  s: [b.c]\n  t: 1"],
  ["p:\n  s: # c\n", "p:\n  s: [b.c] # c\n"],
  ["p: {s: []}\n", "p: {s: [b.c]}\n"],
  ["p: {t: [1]}\n", "p: {t: [1], s: [b.c]}\n"],
  ["p:\n  t:\n    u: |\n      text\nq: 1\n", "p:\n  t:\n    u: |\n      text\n  s: [b.c]\nq: 1\n"],
  ["p:\n  t:\nq: 1\n", "p:\n  t:\n  s: [b.c]\nq: 1\n"],
  ["o: &o {s: [a.c], v: 1.10}\np: *o\n", 'o: &o {s: [a.c], v: 1.10}\np: {s: [a.c, b.c], v: "1.10"}\n'],
  ["o: &o {s: a.c}\np:\n  <<: *o", "o: &o {s: a.c}\np:\n  <<: *o\n  s: [a.c, b.c]"],
])("an item joins %j, and the rest stays", (before, after) => {
  expect(withYamlItem(before, ["p", "s"], "b.c")).toBe(after);
});

test("keys and values are quoted where they must be", () => {
  expect(withYamlItem("2048: {s: [a]}\n", ["2048", "s"], "b, c")).toBe('2048: {s: [a, "b, c"]}\n');
  expect(withYamlValue("a: 1\n", ["tests", "#1"], { run: "x" })).toBe('a: 1\ntests:\n  "#1": {run: x}\n');
});
