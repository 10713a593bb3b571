// Runs a bare-metal program on an emulated board: `node board.cjs QEMU "OPTIONS" PROGRAM ARGS...`. It is bundled on its own.
import { existsSync, writeSync } from "node:fs";
import { basename } from "node:path";
import { createInterface } from "node:readline";
import type { Duplex, Readable } from "node:stream";
import { startProcess } from "../system/spawn.ts";

/** picolibc's handlers print this with the registers, and then exit with a status that a program may choose too. */
const FAULT = /(?:ARM|RISCV) fault\b/;
const FAULT_STATUS = 1;
const KEPT_CHARACTERS = 4096;
/** qemu says this of a board's network chip, whatever the program does. */
const NOISE = /: warning: nic \S+ has no peer$/;

const [qemu = "", options = "", program = "", ...args] = process.argv.slice(2);

function refuse(why: string): never {
  writeSync(2, `crossway: cannot start ${program}: ${why}\n`);
  process.exit(126);
}

if (!existsSync(program)) refuse("there is no such file");
// Semihosting passes one line, which the start-up code splits at each space.
if (args.some((word) => word === "" || word.includes(" "))) refuse("an argument cannot be empty or hold a space");

const commandLine = [basename(program).replaceAll(" ", "_"), ...args].map(
  (word) => `arg=${word.replaceAll(",", ",,")}`,
);
const child = startProcess(
  [
    ...[qemu, ...options.split(" "), "-nodefaults", "-display", "none", "-no-reboot", "-kernel", program],
    ...["-chardev", "socket,id=console,fd=3", "-chardev", "socket,id=uart,fd=4", "-serial", "chardev:uart"],
    ...["-semihosting-config", ["enable=on,target=native,chardev=console", ...commandLine].join()],
  ],
  { env: process.env, stdio: ["ignore", "inherit", "pipe", "pipe", "pipe"] },
);
const [, , errors, terminal, uart] = child.stdio as unknown as [null, null, Readable, Duplex, Readable];

let lastPrinted = "";
terminal.on("data", (bytes: Buffer) => {
  lastPrinted = (lastPrinted + bytes.toString("latin1")).slice(-KEPT_CHARACTERS);
});
// The program may end with its input unread.
for (const stream of [terminal, uart]) stream.on("error", () => {}).pipe(process.stdout);
process.stdin.pipe(terminal, { end: false });
createInterface(errors).on("line", (line) => NOISE.test(line) || writeSync(2, `${line}\n`));

// qemu would answer a signal by exiting with 0.
let ending: NodeJS.Signals | undefined;
const endBy = (signal: NodeJS.Signals): void => {
  ending ??= signal;
  child.kill("SIGKILL");
};
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const) process.on(signal, endBy);
process.stdout.on("error", () => endBy("SIGTERM"));

child.on("error", (error) => refuse(error.message));
child.on("close", (code, killedBy) => {
  const signal = ending ?? killedBy ?? (code === FAULT_STATUS && FAULT.test(lastPrinted) ? "SIGSEGV" : undefined);
  process.stdout.write("", () => {
    if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
    else process.exit(code ?? 1);
  });
});
