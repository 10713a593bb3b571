// A loader or an emulator that cannot start a program exits with a status that the program could have chosen too.
// Only its message tells the two apart.

const LOADERS_AND_RUNNERS: readonly RegExp[] = [
  // glibc, then musl
  /: (?:error while loading shared libraries|symbol lookup error): /,
  /: version `[^']+' not found \(required by /,
  /^Error (?:loading shared library|relocating) \S+: /,
  // qemu
  /^Error while loading .*: (?:No such file or directory|Exec format error|Permission denied)$/,
  /^qemu-[\w-]+: (?:Could not open '|Unable to (?:reserve|find a guest_base)|.*(?:Invalid ELF image|Incomplete read))/,
  // Wine
  /:err:module:\w+ (?:Library \S+ .*not found|.* failed to initialize|(?:Importing|Initializing) dlls for .* failed)/,
  /^wine: (?:failed to (?:open|start|load) |could not load |cannot find |Bad EXE format)/,
  /^wine client error:|^ShellExecuteEx failed: /,
  // box64, then wasmtime
  /Error: (?:Loading needed libs in elf |[Rr]eading elf header of |[Ff]ile is not found\.)/,
  /^Error: failed to open wasm module |^ *\d+: failed to instantiate /,
  // Crossway's own scripts and hosts
  /^crossway: cannot start /,
];

/** As dash and bash report it, then env, timeout and `cmake -E env`. */
const SHELLS: readonly RegExp[] = [
  /^(?:.*\/)?(?:(?:ba|da)?sh|test-driver|[^/:]+\.(?:sh|test)): (?:(?:line )?\d+: )?(?:exec: )?(?!cd: |cannot )[^:]+: (?:(?:command )?not found|Permission denied|No such file or directory|cannot execute.*|.*bad interpreter.*)$/,
  /^\.{0,2}\/[^:]+: (?:\d+: (?:exec: )?[^:]+: (?:not found|Permission denied)|line \d+: [^:]+: command not found)$/,
  /^(?:\S*\/)?(?:env: |timeout: failed to run command )['‘].*: (?:No such file or directory|Permission denied)$/,
];

/** The kernel has refused the format. dash then reads the program as a script. */
const WRONG_FORMAT: readonly RegExp[] = [/(?:^|: )Exec format error$/, /^\S*\/[^:]+: 1: Syntax error: /];

/** No such message is longer, and the patterns stay quick. */
const LONGEST_MESSAGE = 2000;

function fits(patterns: readonly RegExp[], line: string): boolean {
  return line.length <= LONGEST_MESSAGE && patterns.some((pattern) => pattern.test(line.trimEnd()));
}

export function isLoaderFailure(line: string): boolean {
  return fits(LOADERS_AND_RUNNERS, line);
}

/** Also a shell's report that it could not execute a command. */
export function isStartFailure(line: string): boolean {
  return isLoaderFailure(line) || fits(WRONG_FORMAT, line) || fits(SHELLS, line);
}

/** Leaves out the commands of the PATH and the system, which a script may well try and then do without. */
export function isProgramFailure(line: string): boolean {
  if (isLoaderFailure(line) || fits(WRONG_FORMAT, line)) return true;
  return fits(SHELLS, line) && /: ['‘]?(?!\/(?:usr|s?bin|etc|proc|sys|dev)\/)[^:]*\/[^:]*: /.test(line);
}

/** The test to use where the exit status is known. A shell that cannot execute a command exits with 126 or 127. */
export function failureTestFor(status: number): (line: string) => boolean {
  return status === 126 || status === 127 ? isStartFailure : isProgramFailure;
}

/** "could not start: ..." with the first line of `output` that says so. */
export function startFailureIn(output: string, isFailure = isStartFailure): string | undefined {
  const line = output.split("\n").find(isFailure);
  return line && `could not start: ${line.replace(/^crossway: cannot start |^.*:err:module:\w+ /, "").trim()}`;
}
