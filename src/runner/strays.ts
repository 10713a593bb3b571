import { readdirSync, readFileSync } from "node:fs";

/** Set to a value of its own for each test, so that all the test's processes can be told from any others. */
export const TEST_MARK = "CROSSWAY_TEST_RUN";

function carries(pid: string, entry: string): boolean {
  try {
    return readFileSync(`/proc/${pid}/environ`, "latin1").split("\0").includes(entry);
  } catch {
    return false;
  }
}

/** Ends the processes of a test that left its process group, as daemons and Wine's child programs do. Linux only. */
export function endStrays(mark: string): void {
  if (process.platform !== "linux") return;
  for (const pid of readdirSync("/proc").filter((name) => /^\d+$/.test(name))) {
    try {
      if (carries(pid, `${TEST_MARK}=${mark}`)) process.kill(Number(pid), "SIGKILL");
    } catch {
      // It has ended by itself.
    }
  }
}
