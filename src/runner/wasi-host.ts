// The program that runs a wasm32-wasi module: `node wasi.cjs MODULE ARGS...`. It is bundled on its own.
import { existsSync, readFileSync, statSync, writeFileSync, writeSync } from "node:fs";
import { dirname, isAbsolute, join, parse, sep } from "node:path";
import { WASI } from "node:wasi";
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { CRASH_MARK, TRAPPED } from "./crash.ts";

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Record<string, unknown> };
};

/** As a shell reports it. */
const CANNOT_EXECUTE = 126;

/** For V8's own frames, which are larger than those in the module's 8 MB of stack. */
const STACK_MB = 64;

function nearestFolder(path: string): string {
  return (existsSync(path) && statSync(path).isDirectory()) || dirname(path) === path
    ? path
    : nearestFolder(dirname(path));
}

/**
 * wasi-libc has no working folder of its own: it takes `x` and `/x` for one path, and gives it to the longest
 * preopened name. So "." is the working folder, and absolute places get their own names unless that would hide
 * something in it.
 */
function preopensFor(cwd: string, args: readonly string[]): Record<string, string> {
  const preopens: Record<string, string> = { ".": cwd };
  const above: string[] = [];
  for (let [folder, name] = [cwd, ".."]; dirname(folder) !== folder; name += "/..") {
    folder = dirname(folder);
    preopens[name] = folder;
    above.push(folder);
  }
  const named = args
    .map((arg) => arg.replace(/^-[\w-]+=/, ""))
    .filter(isAbsolute)
    .map(nearestFolder);
  for (const folder of [cwd, ...above, ...named, "/tmp", "/dev"]) {
    if (folder === parse(folder).root || !existsSync(folder) || existsSync(join(cwd, folder))) continue;
    preopens[folder.replaceAll(sep, "/")] = folder;
  }
  return preopens;
}

/** A folder that cannot be read would fail the whole start. */
function isOpenable([name, folder]: [string, string]): boolean {
  try {
    return name === "." || Boolean(new WASI({ version: "preview1", preopens: { [name]: folder } }));
  } catch {
    return false;
  }
}

function runModule([file = "", ...args]: readonly string[]): void {
  const { [CRASH_MARK]: mark, ...env } = process.env;
  let hasStarted = false;
  try {
    const preopens = Object.fromEntries(Object.entries(preopensFor(process.cwd(), args)).filter(isOpenable));
    const wasi = new WASI({ version: "preview1", args: [file, ...args], env, preopens, returnOnExit: true });
    const instance = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(file)), wasi.getImportObject());
    if (!instance.exports._start) throw new Error("it is a library, with no _start");
    hasStarted = true;
    const status = wasi.start(instance);
    // Only the low byte survives, and a failure must stay one.
    process.exitCode = status === 0 ? 0 : status & 0xff || 1;
  } catch (error) {
    const cause = error instanceof Error ? error.message : "uncaught exception";
    const description = cause === "unreachable" ? "aborted (wasm trap: unreachable)" : `wasm trap: ${cause}`;
    if (!hasStarted) writeSync(2, `crossway: cannot start ${file}: ${cause}\n`);
    else if (mark) writeFileSync(mark, description);
    else writeSync(2, `${file}: ${description}\n`);
    process.exitCode = hasStarted ? TRAPPED : CANNOT_EXECUTE;
  }
}

// Only a worker's stack can be chosen. It writes to the descriptors itself, and passing its streams on would make those
// non-blocking.
if (isMainThread) {
  const options = { workerData: process.argv.slice(2), stdout: true, stderr: true, trackUnmanagedFds: false };
  new Worker(new URL(import.meta.url), { ...options, resourceLimits: { stackSizeMb: STACK_MB } }).on(
    "exit",
    process.exit,
  );
} else runModule(workerData);
