// Usage: npm run corpus -- [--target LIST] [--again failed|all] [--work DIR] [PROJECT or SYSTEM...]
import { runScript } from "../support/run-script.mjs";

await runScript("test/corpus/main.ts", "corpus");
