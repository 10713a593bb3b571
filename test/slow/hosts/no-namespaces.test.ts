import { join } from "node:path";
import { expect, test } from "vitest";
import { checkout, start } from "../../support/cli.ts";
import { refusing } from "../../support/runners.ts";

test("the end-to-end tests of the adapters and runners pass without user namespaces too", async () => {
  const suite = [process.execPath, join(checkout, "ci/test.mjs"), "e2e", "e2e/backend/", "e2e/runner/runners"];
  const { status, stdout, stderr } = await start([...(await refusing("unshare")), ...suite], { cwd: checkout }).done;
  expect(status, stdout + stderr).toBe(0);
});
