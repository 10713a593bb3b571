import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { checkout } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";

const withoutCodeBlocks = (page) => readFileSync(page, "utf8").replace(/^ *```[\s\S]*?^ *```/gm, "");

/** As GitHub makes them from the headings. */
function anchorsOf(page) {
  return [...withoutCodeBlocks(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

function brokenLinks(page) {
  const prose = withoutCodeBlocks(page).replace(/`[^`\n]*`/g, "");
  const links = [...prose.matchAll(/\]\((?!https?:)([^)\s]+)\)/g)].map(([, link]) => link);
  return links.filter((link) => {
    const [path, anchor] = link.split("#");
    const file = path ? resolve(dirname(page), path) : page;
    return !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
  });
}

const manual = readdirSync(join(checkout, "docs"), { recursive: true }).filter(
  (name) => name.endsWith(".md") && !name.startsWith("examples"),
);

test("the manual's index lists every page", () => {
  const index = readFileSync(join(checkout, "docs/README.md"), "utf8");
  expect(manual.filter((name) => name !== "README.md" && !index.includes(`](${name})`))).toEqual([]);
});

test("every link and anchor of the README and the manual leads somewhere", () => {
  const pages = ["README.md", ...manual.map((name) => `docs/${name}`)];
  expect(pages.flatMap((page) => brokenLinks(join(checkout, page)).map((link) => `${page}: ${link}`))).toEqual([]);
});

test("a missing page or heading is noticed", () => {
  const folder = scratch({
    "a.md": "# Top\n[1](#top) [2](b.md#build-ci-init) [3](c.md) [4](b.md#comment) `[5](code)`",
    "b.md": "## `build ci init`\n```sh\n# comment\n```",
  });
  expect(brokenLinks(join(folder, "a.md"))).toEqual(["c.md", "b.md#comment"]);
});
