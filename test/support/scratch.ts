import { lstatSync, mkdtempSync, readdirSync, readFileSync, readlinkSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { writeFiles } from "./write-files.ts";

export { writeFiles };

/** A new folder that holds `files` and goes away when the test ends. */
export function scratch(files = {}) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), "crossway-test-")));
  onTestFinished(() => rmSync(root, { recursive: true, force: true, maxRetries: 5 }));
  return writeFiles(root, files);
}

/** The text of each file below `folder`, the target of each link, and `null` for each empty folder. */
export function contentsOf(folder, prefix = "") {
  const entries = readdirSync(folder).flatMap((name) => {
    const path = join(folder, name);
    const stats = lstatSync(path);
    if (!stats.isDirectory())
      return [[prefix + name, stats.isFile() ? readFileSync(path, "utf8") : readlinkSync(path)]];
    return readdirSync(path).length > 0
      ? Object.entries(contentsOf(path, `${prefix}${name}/`))
      : [[prefix + name, null]];
  });
  return Object.fromEntries(entries);
}
