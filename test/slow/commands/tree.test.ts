import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { printing, project } from "../../support/cli.ts";
import { debianTool } from "../../support/debian-tool.ts";

test("Graphviz reads the tree, whatever the names hold", async () => {
  const app = project({
    "build.yaml": `products: {"a & b": {sources: [main.c], uses: [node]}, node: {kind: static, sources: [x.c]}}`,
    "main.c": printing("x"),
    "x.c": "",
  });
  const gvpr = await debianTool("graphviz", "gvpr");
  const input = await app.output("tree --format dot -t host,wasm");
  const edges = execFileSync(gvpr, ['E { print($.tail.label, " > ", $.head.label) }'], { input, encoding: "utf8" });
  expect(edges).toBe("a &amp; b\\nexecutable > node\\nstatic\n".repeat(2));
});
