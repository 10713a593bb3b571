// A shell on the other machine that takes commands one at a time. Its input ends when this process does, however that
// happens, which is what lets it clean up.

import { randomUUID } from "node:crypto";
import { BuildError } from "../../system/errors.ts";
import type { Environment } from "../../system/host.ts";
import { type ChildWith, startProcess } from "../../system/spawn.ts";
import type { RemoteSettings } from "./settings.ts";

type Login = Pick<RemoteSettings, "ssh" | "destination">;

/** The user's login shell reads `command`, so it must mean the same to sh, csh and fish. */
export function sshCommand(
  { ssh, destination }: Login,
  command: string,
  options: readonly string[] = ["-T"],
): string[] {
  return [...ssh, ...options, "--", destination, command];
}

export function connectionError({ destination }: Login, printed: string, wasOpen = true): BuildError {
  const why = printed.trim().split("\n").at(-1)?.trim();
  const what = wasOpen ? `the connection to ${destination} was lost` : `cannot connect to ${destination}`;
  return new BuildError(why ? `${what}: ${why}` : what, {
    hint: `Check that \`ssh ${destination}\` gives a Unix shell, and try again.`,
  });
}

export class RemoteShell {
  /** Settles, with the error to report, once the shell is gone. */
  readonly ended: Promise<BuildError>;
  readonly #destination: string;
  readonly #child: ChildWith<["pipe", "pipe", "pipe"]>;
  readonly #mark = randomUUID();
  readonly #waiting: ((status: number, output: string) => void)[] = [];
  #hasAnswered = false;

  /** A `detached` ssh gets none of the terminal's signals, and cannot ask for a password. */
  constructor(login: Login, env: Environment, detached: boolean) {
    this.#destination = login.destination;
    this.#child = startProcess(sshCommand(login, "exec sh"), { env, detached, stdio: ["pipe", "pipe", "pipe"] });
    let [received, errors] = ["", ""];
    const answerEnd = new RegExp(`\n${this.#mark} (\\d+)\n`);
    this.#child.stdout.setEncoding("utf8").on("data", (text: string) => {
      received += text;
      for (let end = answerEnd.exec(received); end; end = answerEnd.exec(received)) {
        this.#hasAnswered = true;
        this.#waiting.shift()?.(Number(end[1]), received.slice(0, end.index));
        received = received.slice(end.index + end[0].length);
      }
    });
    this.#child.stderr.on("data", (text) => {
      errors += text;
    });
    // `ended` reports it.
    this.#child.stdin.on("error", () => {});
    this.ended = new Promise((resolve) => {
      const end = (): void => resolve(connectionError(login, errors, this.#hasAnswered));
      this.#child.on("close", end).on("error", (error) => resolve(connectionError(login, error.message, false)));
    });
  }

  /** Returns both output streams as one. Throws if the connection ends first. */
  async try(command: string): Promise<{ status: number; output: string }> {
    const answer = new Promise<{ status: number; output: string }>((resolve) => {
      this.#waiting.push((status, output) => resolve({ status, output }));
    });
    this.#child.stdin.write(`{ ${command}\n} </dev/null 2>&1; printf '\\n%s %s\\n' ${this.#mark} $?\n`);
    const first = await Promise.race([answer, this.ended]);
    if (first instanceof BuildError) throw first;
    return first;
  }

  /** Runs a command that must succeed. `purpose` follows "cannot" in the error. */
  async run(command: string, purpose: string): Promise<string> {
    const { status, output } = await this.try(command);
    if (status === 0) return output;
    throw new BuildError(`cannot ${purpose} on ${this.#destination}: ${output.trim().split("\n").at(-1)}`, {
      hint: "The login's home folder must be writable, and have room for the project.",
    });
  }

  /** Resolves once the shell has done its cleaning up. */
  async close(): Promise<void> {
    this.#child.stdin.end();
    await this.ended;
  }
}
