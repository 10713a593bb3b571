// Usage: node ci/test.mjs SUITE... [FILE or vitest option]...
import { join } from "node:path";
import { installWhatIsMissing, root, run } from "./setup.mjs";

const SUITES = ["unit", "e2e", "slow"];

installWhatIsMissing();
const words = process.argv.slice(2).map((word) => (SUITES.includes(word) ? `--project=${word}` : word));
run([
  process.execPath,
  join(root, "node_modules", "vitest", "vitest.mjs"),
  "run",
  "-c",
  "test/vitest.config.ts",
  ...words,
]);
