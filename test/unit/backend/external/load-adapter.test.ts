import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadAdapter } from "../../../../src/backend/external/load-adapter.ts";
import { ADAPTER_KINDS } from "../../../../src/project/build-systems.ts";
import { checkout } from "../../../support/cli.ts";

test.each(ADAPTER_KINDS)("the registered build system %s has an adapter", async (kind) => {
  const adapter = await loadAdapter(kind);
  expect(adapter.createDriver).toBeTypeOf("function");
  expect(adapter.noTestsHint).not.toBe("");
});

test("the shared code neither imports an adapter nor compares its name", () => {
  const shared = join(checkout, "src", "backend", "external");
  const kinds = ADAPTER_KINDS.join("|");
  const knowsAdapter = new RegExp(`"(?:\\.\\./)+(?:${kinds})/|(?:kind|adapter) [!=]== "(?:${kinds})"`);
  const files = readdirSync(shared, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".ts"));
  expect(files.filter((path) => knowsAdapter.test(readFileSync(join(shared, path), "utf8")))).toEqual([]);
});
