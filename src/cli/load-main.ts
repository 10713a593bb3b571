import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import { assetPath } from "../system/assets.ts";
import { writeAtomically } from "../system/files.ts";
import { cacheFolder } from "../system/host.ts";
import { stampOf, statIfPresent } from "../system/stamp.ts";
import { replayFolder } from "./replay.ts";

/** A cache holds the functions that one command ran, and a larger one is slower to load. A wrong guess only costs time. */
function kindOfWork(): string {
  const command =
    ["compile", "run", "test"].find((name) => name === process.argv[2]) ??
    (/^\w/.test(process.argv[2] ?? "") ? "other" : "compile");
  return ["CMakeLists.txt", "meson.build", "configure", "Makefile"].some(existsSync) ? `${command}-adapter` : command;
}

/** Runs the main bundle through V8's code cache, which Node 20 does not keep by itself. */
export function loadMain(): void {
  const file = assetPath("dist", "main.cjs");
  // V8 tells sources apart by length alone, so the name must tell the rest.
  const name = `${process.version}-${process.arch}-${stampOf(statIfPresent(file)).replaceAll(" ", "-")}`;
  const cacheFile = join(replayFolder(cacheFolder(process.env)), `code-${name}-${kindOfWork()}`);
  let cachedData: Buffer | undefined;
  try {
    cachedData = unwrap(readFileSync(cacheFile));
  } catch {
    // The first start of this version.
  }
  // The bundle is ASCII, and this spares decoding it.
  const source = `(function (require, __filename, __dirname) {${readFileSync(file, "latin1")}\n})`;
  const script = new Script(source, { filename: file, cachedData });
  if (!cachedData || script.cachedDataRejected) {
    // At the end, so that it holds the functions that a real command needed.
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
