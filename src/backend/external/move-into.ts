import * as fs from "node:fs";
import { join } from "node:path";
import { namesIn } from "../../system/files.ts";

/** Moves all that `from` holds into `to`, beside what is there. */
export function moveInto(from: string, to: string): void {
  for (const name of namesIn(from)) {
    const [source, target] = [join(from, name), join(to, name)];
    fs.mkdirSync(to, { recursive: true });
    if (fs.lstatSync(source).isDirectory() && fs.existsSync(target)) moveInto(source, target);
    else fs.renameSync(source, target);
  }
}
