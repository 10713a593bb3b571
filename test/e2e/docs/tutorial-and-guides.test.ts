import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkout } from "../../support/cli.ts";
import { followPage } from "../../support/follow-page.ts";
import { gitRepository } from "../../support/git-repository.ts";
import { firstMissingLine, stepsOf } from "./page.ts";

const PAGES = ["tutorial.md", ...readdirSync(join(checkout, "docs/guides")).map((name) => `guides/${name}`)];

/** Stands for the reader's own library. The test puts a local repository in its place. */
const LIBRARY_ADDRESS = "https://example.org/words.git";
const LIBRARY = {
  "words.h": "int count_words(const char *text);\n",
  "words.c": "int count_words(const char *text) { int n = 1; while (*text) n += *text++ == ' '; return n; }\n",
};

function readPage(name) {
  const page = readFileSync(join(checkout, "docs", name), "utf8");
  return page.includes(LIBRARY_ADDRESS) ? page.replaceAll(LIBRARY_ADDRESS, gitRepository(LIBRARY).folder) : page;
}

// The slow suite follows the guide that needs a vendor's SDK.
test.each(PAGES.filter((name) => name !== "guides/own-target.md"))(
  "the commands of %s do what the page shows",
  (name) => followPage(readPage(name)),
);

describe("reading a page", () => {
  const block = (language, text) => `\n\n\`\`\`${language}\n${text}\n\`\`\`\n`;

  test("finds files, commands, output and exit statuses", () => {
    const page = `Create \`a.c\`:${block("c", "int a;")}<!-- exit status: 2 -->${block("console", "$ one\nout\n$ two")}`;
    expect(stepsOf(page)).toEqual([
      { file: "a.c", content: "int a;\n" },
      { command: "one", shown: ["out"], status: 0 },
      { command: "two", shown: [], status: 2 },
    ]);
  });

  test("refuses a block that would go untested", () => {
    expect(() => stepsOf(`Run:${block("sh", "build")}`)).toThrow("neither commands nor a named file");
    expect(() => stepsOf(`Run:${block("console", "build")}`)).toThrow("must start with a command");
  });

  test("notices output that is missing, partial or out of order", () => {
    const output = "host   1  passed\r\nwasm   0  failed\n";
    expect(firstMissingLine(["host ... passed", "wasm 0 failed"], output)).toBeUndefined();
    expect(firstMissingLine(["wasm ... passed"], output)).toBe("wasm ... passed");
    expect(firstMissingLine(["host"], output)).toBe("host");
    expect(firstMissingLine(["wasm ...", "host ..."], output)).toBe("host ...");
  });
});
