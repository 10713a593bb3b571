import { expect, test } from "vitest";
import { printing, project } from "../../support/cli.ts";

test("tree shows products, steps and dependencies for the target, in each format", async () => {
  const app = project({
    "build.yaml": `
      dependencies: {far: {url: "https://example.invalid/far.tar.gz", sha256: ${"a".repeat(64)}}}
      steps: {table: {run: [gen, "{out}"], outputs: [t.h]}}
      products:
        gen: {sources: [main.c]}
        core: {kind: static, sources: [core.c], uses: [table, far], when: [{os: windows, pkg: [zlib]}]}
        app: {sources: [main.c], uses: [core]}`,
    "main.c": printing("x"),
    "core.c": "",
  });
  expect(await app.output("tree -t windows-gnu-x86_64 --offline")).toBe(`windows-gnu-x86_64 (Debug)
└── app (executable)
    └── core (static)
        ├── table (step)
        │   └── gen (executable)
        ├── far (dependency)
        └── zlib (pkg)
`);
  const diagram = await app.output("tree table --format mer");
  expect(diagram).toBe('flowchart LR\n  t0n0["gen<br>executable"]\n  t0n1(["table<br>step"])\n  t0n1 --> t0n0\n');
  expect(JSON.stringify((await app.json("tree table")).targets)).toMatch(
    /"host".*"gen".*"table"|"host".*"table".*"gen"/,
  );
  expect((await app.build("tree cor")).stderr).toContain('Did you mean "core"?');
});
