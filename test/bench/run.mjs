// Usage: npm run bench -- [--rounds N] [--chart FILE] [CASE...]
import { runScript } from "../support/run-script.mjs";

await runScript("test/bench/main.ts", "bench");
