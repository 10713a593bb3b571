import { readdirSync, readFileSync } from "node:fs";

/** Set to a value of its own for each test, so that all the test's processes can be told from any others. */
export const TEST_MARK = "CROSSWAY_TEST_RUN";

/** Whichever program needs these first starts them, and then they serve every program of the prefix. */
const WINE_SERVICE = /\/wineserver(?:64)?\0|\\(?:explorer|services|winedevice|plugplay|svchost|rpcss)\.exe\0/;

function isLeftover(pid: string, entry: string): boolean {
  try {
    const read = (file: string): string => readFileSync(`/proc/${pid}/${file}`, "latin1");
    return read("environ").includes(entry) && !WINE_SERVICE.test(read("cmdline"));
  } catch {
    return false;
  }
}

/** Ends the processes of a test that left its process group, as daemons and Wine's child programs do. Linux only. */
export function killLeftoverProcesses(mark: string): void {
  if (process.platform !== "linux") return;
  const ended = new Set<string>();
  // One may start another while we look.
  for (let before = -1; ended.size > before; ) {
    before = ended.size;
    for (const pid of readdirSync("/proc")) {
      if (!/^\d+$/.test(pid) || ended.has(pid) || !isLeftover(pid, `${TEST_MARK}=${mark}\0`)) continue;
      ended.add(pid);
      try {
        process.kill(Number(pid), "SIGKILL");
      } catch {
        // It has ended by itself.
      }
    }
  }
}
