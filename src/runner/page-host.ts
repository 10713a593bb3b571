// Starts what Emscripten linked: `node page.cjs PROGRAM [ARGS...]`. Bundled on its own.
import { existsSync, readFileSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { compileFunction } from "node:vm";
import { servePage } from "./page-server.ts";

/** The module is instantiated later, so `main` sees this. Emscripten otherwise makes up an environment. */
const PASS_ENVIRONMENT = '\n;if (typeof ENV === "object") Object.assign(ENV, process.env);';

/** Node would print the script's source line, which may be the whole program, and exit as if by choice. */
function reportCrash(error: unknown): void {
  writeSync(2, `${error instanceof Error ? error.stack : "uncaught exception"}\n`);
  process.kill(process.pid, "SIGABRT");
}

/** Always as CommonJS, whatever a package.json above the project says. */
function runScript(script: string, args: readonly string[]): void {
  process.argv = [process.execPath, script, ...args];
  process.on("uncaughtException", reportCrash);
  // Only the low byte survives, and a failure must stay one.
  process.on("exit", (status) => {
    if (status !== 0 && (status & 0xff) === 0) process.exitCode = 1;
  });
  const module = { exports: {} };
  const scope = { require: createRequire(script), module, __filename: script, __dirname: dirname(script) };
  const source = readFileSync(script, "utf8") + PASS_ENVIRONMENT;
  compileFunction(source, Object.keys(scope), { filename: script })(...Object.values(scope));
}

const [program = "", ...args] = process.argv.slice(2);
const page = resolve(program.replace(/\.js$/, ".html"));
if (page.endsWith(".html") && existsSync(page)) {
  servePage(page).then((address) => writeSync(2, `Serving ${address}\nPress Ctrl-C to stop.\n`), reportCrash);
} else runScript(resolve(program), args);
