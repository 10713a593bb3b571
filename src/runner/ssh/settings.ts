/** What the ssh runner knows of one build. It is saved as JSON, for each start of a program to read. */
export interface RemoteSettings {
  /** As `ssh` takes it. */
  destination: string;
  /** The program and the options that share one connection. */
  ssh: string[];
  /** The project, whose files are a program's data. Absent for source files that are built without one. */
  root?: string | undefined;
  buildFolder: string;
  /** On this machine: what was copied, and why a start failed. */
  stateFolder: string;
  /** On the other machine, relative to the folder in which a login starts. */
  remoteFolder: string;
  libraryFolders: readonly string[];
  /** A pattern for the libraries that the other machine has its own copy of. */
  baseLibraries: string;
  /** The user's own sysroot, which mirrors the other machine. */
  ownSysroot?: string | undefined;
}

/** In `stateFolder`. A start that fails for a reason of its own writes that here, since its status could be a test's. */
export const FAULT_FILE = "fault";

/** In `stateFolder`: a digest of each variable in the user's own environment. Those stay on this machine. */
export const OWN_VARIABLES_FILE = "own-variables";

/** Names the variables to pass on even where the user's environment has the same. */
export const TEST_VARIABLES = "CROSSWAY_REMOTE_VARIABLES";

/** The seconds after which the other machine ends the program by itself. */
export const TIME_LIMIT = "CROSSWAY_REMOTE_TIME_LIMIT";

/** The other machine's limit is a little later, so that this one reports the timeout where it can. */
export function remoteVariables(names: readonly string[], timeoutMs: number | undefined): Record<string, string> {
  const limit = timeoutMs && { [TIME_LIMIT]: String(Math.ceil(timeoutMs / 1000) + 1) };
  return { [TEST_VARIABLES]: names.join(" "), ...limit };
}
