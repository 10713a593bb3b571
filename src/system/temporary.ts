import { accessSync, constants, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { BuildError, ignoringSystemErrors } from "./errors.ts";

/** In order of preference. A container may lack any of them, or mount it read-only or noexec. */
export function temporaryFolders(): string[] {
  return [...new Set([resolve(tmpdir()), ...(process.platform === "win32" ? [] : ["/tmp", "/var/tmp"])])];
}

/** Whether a program can be written to `folder` and started there. */
export function canRunProgramsIn(folder: string): boolean {
  const probe = join(folder, `.probe-${process.pid}-${Math.random().toString(36).slice(2)}`);
  const works = ignoringSystemErrors(() => {
    writeFileSync(probe, "", { mode: 0o700, flag: "wx" });
    try {
      accessSync(probe, constants.X_OK);
    } finally {
      rmSync(probe);
    }
    return true;
  });
  return works ?? false;
}

interface TemporaryNeeds {
  /** Whether the path suits the tools that will be given it. */
  fits?: (parent: string) => boolean;
  /** Programs will start from the folder. It is made in this one if no temporary folder allows that. */
  programsElseIn?: string;
}

/** A new private folder, which the caller removes. */
export function makeTemporaryFolder(purpose: string, { fits, programsElseIn }: TemporaryNeeds = {}): string {
  const makeIn = (parent: string): string => mkdtempSync(join(parent, `crossway-${purpose}-`));
  const parents = temporaryFolders().filter((parent) => fits?.(parent) ?? true);
  for (const parent of parents) {
    if (programsElseIn && !canRunProgramsIn(parent)) continue;
    const folder = ignoringSystemErrors(() => makeIn(parent));
    if (folder) return folder;
  }
  if (programsElseIn) {
    mkdirSync(programsElseIn, { recursive: true });
    return makeIn(programsElseIn);
  }
  throw new BuildError(`cannot make a temporary folder in ${parents.join(" or ") || tmpdir()}`, {
    hint: "Set TMPDIR to a folder that you can write to, with a short path that holds no spaces.",
  });
}
