import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import { assetPath } from "../system/assets.ts";
import { unlessThrown } from "../system/errors.ts";
import { writeAtomically } from "../system/files.ts";
import { cacheFolder } from "../system/host.ts";
import { stampOf, statIfPresent } from "../system/stamp.ts";
import { replayFolder } from "./replay.ts";

/**
 * Chooses a code cache. Each holds only the functions that one kind of command ran, because a larger cache loads more
 * slowly. A wrong choice only costs time.
 */
function kindOfWork(): string {
  const command =
    ["compile", "run", "test"].find((name) => name === process.argv[2]) ??
    (/^\w/.test(process.argv[2] ?? "") ? "other" : "compile");
  return ["CMakeLists.txt", "meson.build", "configure", "Makefile"].some(existsSync) ? `${command}-adapter` : command;
}

/** Runs the main bundle through V8's code cache, which Node 20 does not keep by itself. */
export function loadMain(): void {
  const file = assetPath("dist", "main.cjs");
  // V8 checks only the length of the source against the cache, so the file name must identify the bundle.
  const name = `${process.version}-${process.arch}-${stampOf(statIfPresent(file)).replaceAll(" ", "-")}`;
  // A command that needs the cache's folder reports that there is none.
  const cacheFile = unlessThrown(() => join(replayFolder(cacheFolder(process.env)), `code-${name}-${kindOfWork()}`));
  // There is no cache yet on the first run of this version.
  const cachedData = cacheFile ? unlessThrown(() => unwrap(readFileSync(cacheFile))) : undefined;
  // The bundle is ASCII, so reading it as Latin-1 avoids the cost of decoding UTF-8.
  const source = `(function (require, __filename, __dirname) {${readFileSync(file, "latin1")}\n})`;
  const script = new Script(source, { filename: file, cachedData });
  if (cacheFile && (!cachedData || script.cachedDataRejected)) {
    // The cache is written on exit, so that it includes the functions that the command used.
    process.once("exit", (status) => {
      try {
        if (status === 0 && statIfPresent(dirname(cacheFile)))
          writeAtomically(cacheFile, wrap(script.createCachedData()));
      } catch {
        // A cache that cannot be written only costs time.
      }
    });
  }
  script.runInThisContext()(createRequire(file), file, dirname(file));
}

/** V8 crashes on damaged cache data, so the file starts with a checksum. */
function wrap(data: Buffer): Buffer {
  return Buffer.concat([checksumOf(data), data]);
}

function unwrap(content: Buffer): Buffer | undefined {
  const data = content.subarray(CHECKSUM_BYTES);
  return checksumOf(data).equals(content.subarray(0, CHECKSUM_BYTES)) ? data : undefined;
}

const CHECKSUM_BYTES = 20;

function checksumOf(data: Buffer): Buffer {
  return createHash("sha1").update(data).digest();
}
