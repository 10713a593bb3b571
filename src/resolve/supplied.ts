// The record of the libraries that an earlier build found a project to require.

import { join } from "node:path";
import type { Library } from "../project/libraries/catalog.ts";
import type { Project } from "../project/model.ts";
import type { Witness } from "../system/witness.ts";

/** In the folder of one target and config. */
export const SUPPLIED_FILE = "supplied.json";

export interface Supplied {
  library: Library;
  /** `tests` for one that only the build with the tests turned on requires. */
  stage: "plain" | "tests";
}

interface SuppliedRecord {
  format: 1;
  libraries: (Omit<Supplied, "library"> & { name: string })[];
}

export function readSupplied(folder: string, { catalog }: Project, witness: Witness): Supplied[] {
  try {
    const record: SuppliedRecord = JSON.parse(witness.read(join(folder, SUPPLIED_FILE))?.toString() ?? "{}");
    return (record.format === 1 ? record.libraries : []).flatMap(({ name, stage }) => {
      const library = catalog.find(name);
      return library ? { library, stage } : [];
    });
  } catch (error) {
    if (error instanceof SyntaxError) return [];
    throw error;
  }
}
