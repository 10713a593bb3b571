import picocolors from "picocolors";
import { split } from "shlex";
import { describe, expect, test } from "vitest";
import { complete } from "../../../src/cli/completion-candidates.ts";
import { createProgram } from "../../../src/cli/program.ts";
import { formatTable } from "../../../src/report/style.ts";
import { scratch } from "../../support/scratch.ts";

const program = await createProgram("");
const withVerbs = (command) => [command, ...command.commands.flatMap(withVerbs)];
const lineOf = (command) => (command.parent ? `${lineOf(command.parent)} ${command.name()}` : command.name());

function helpOf(command) {
  let text = "";
  command.configureOutput({ writeOut: (part) => (text += part), getOutHelpWidth: () => 80 }).outputHelp();
  return text;
}

describe.each(withVerbs(program).map((command) => [lineOf(command), command]))("%s", (line, command) => {
  const help = helpOf(command);
  const isLeaf = command.commands.length === 0;

  test("has help that fits 80 columns, with an example", () => {
    expect(command.description()).not.toBe("");
    expect(help.split("\n").filter((one) => one.length > 80)).toEqual([]);
    expect(help.split(/^Examples?:$/m)[1]).toContain(line);
  });

  if (!isLeaf) return;

  test("takes the options of its examples", () => {
    const examples = help.split(/^Examples?:$/m)[1].split("\n");
    const words = examples
      .filter((one) => one.includes(line))
      .flatMap((one) => {
        const own = one.slice(one.indexOf(line)).split(/ -- | \| |\)"| #/)[0];
        return split(own);
      });
    const known = command.options.flatMap(({ short, long }) => [short, long]);
    expect(words.filter((word) => word.startsWith("-") && !known.includes(word.split("=")[0]))).toEqual([]);
  });

  // A shell reads what `completion` prints.
  if (line !== "build completion") test("takes --json", () => expect(help).toContain("--json"));
});

test("a table wraps its last column, and puts a word that is too long for it below its row", () => {
  const rows = [
    ["Name", "About"],
    ["first", "one two three four five"],
    ["second", "/a/very/long/path"],
  ];
  expect(formatTable(rows, picocolors.createColors(false), 21).split("\n")).toEqual([
    "Name    About",
    "first   one two three",
    "        four five",
    "second",
    "  /a/very/long/path",
    "",
  ]);
});

describe("completion", () => {
  const FILES = {
    "build.yaml": `
      profiles: {board: {extends: linux-musl-arm64}}
      configs: {Tuned: {defines: [X]}}
      steps: {table: {run: [touch, "{out}"], outputs: [t.h]}}
      products: {app: {sources: [a.c]}, archive: {kind: static, sources: [b.c]}}
      tests: {greets: {run: app}, "says it": {run: app}}`,
    "a.c": "int main(void) {}",
    "b.c": "",
  };
  const offers = (line, files = FILES, replaced = line.split(/[ =]/).at(-1)) =>
    complete(program, ["bash", `build -C ${scratch(files)} ${line}`, replaced])
      .split("\n")
      .slice(1, -1);

  test.each([
    ["sta", ["status"]],
    ["package ver", ["verify"]],
    ["package install wasmt", ["wasmtime"]],
    ["new pair x --pu", ["--public"]],
    ["init --lang ", ["c", "c++", "cpp2"]],
    ["test -t bo", ["board"]],
    ["--target=bo", ["board"]],
    ["test -t wasm,bo", ["wasm,board"]],
    ["compile -c t", ["Tuned"]],
    ["compile ", ["app", "archive", "table"]],
    ["run -t wasm a", ["app"]],
    ["tool gdb a", ["app"]],
    ["test ", ["greets", "says\\ it"]],
    ["run app -- a", []],
  ])("build %s", (line, expected) => expect(offers(line)).toEqual(expected));

  test("a broken project file still leaves the shipped names", () => {
    expect(offers("compile -t linux-musl-arm6", { "build.yaml": "products: [" })).toEqual(["linux-musl-arm64"]);
  });
});
