import { join, resolve } from "node:path";
import { type Files, GENERATED_NOTICE } from "../../generate/files.ts";
import { type BuildLocation, claimFolder, writeRecorded } from "../../outputs/claims.ts";
import { holdsOthersFiles } from "../../project/files/own-outputs.ts";
import { writeIfChanged } from "../../system/files.ts";
import { checkReplaceable, type OutputKind } from "../../system/named-output.ts";

const GENERATED_FILE: OutputKind = {
  what: "a file",
  option: "--out",
  isOurs: (head) => head.includes(GENERATED_NOTICE),
};

/** Writes none of the files if one would replace a file of the user's. */
export function writeFiles(folder: string, files: Files, write: (path: string, text: string) => void): void {
  for (const name of Object.keys(files)) checkReplaceable(join(folder, name), GENERATED_FILE);
  for (const [name, text] of Object.entries(files)) write(join(folder, name), text);
}

/**
 * `clean` removes a dedicated folder entirely, including the other tool's outputs. In a shared folder it removes only
 * these files.
 */
export function writeInBuildFolder(place: BuildLocation, folder: string, files: Files): void {
  if (folder === resolve(place.root, place.buildDir) || holdsOthersFiles(folder)) {
    writeFiles(folder, files, (path, text) => writeRecorded(place, path, text));
    return;
  }
  claimFolder(place, folder);
  for (const [name, text] of Object.entries(files)) writeIfChanged(join(folder, name), text);
}
