// Bundles the command into dist/. Unbundled, its imports alone would take several times as long as Node's own start.
import { chmodSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = dirname(dirname(fileURLToPath(import.meta.url)));

const { outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: {
    build: "src/cli/launcher.ts",
    main: "src/cli/main.ts",
    wasi: "src/runner/wasi-host.ts",
    page: "src/runner/page-host.ts",
  },
  outdir: "dist",
  outExtension: { ".js": ".cjs" },
  bundle: true,
  write: false,
  platform: "node",
  target: "node20",
  format: "cjs",
  // Only a download or an unpacking needs these, and the first is a native addon.
  external: ["fs-native-extensions", "undici", "tar", "openpgp", "yauzl", "xz-decompress", "unbzip2-stream"],
  // A script that is run through V8's code cache cannot use import().
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "__moduleUrl" },
  banner: { js: '"use strict";const __moduleUrl = require("node:url").pathToFileURL(__filename).href;' },
  logLevel: "warning",
});

// A command that is running meanwhile sees each file whole, and an unchanged file keeps its time.
mkdirSync(join(root, "dist"), { recursive: true });
for (const { path, text } of outputFiles) {
  if (contentOf(path) === text) continue;
  const temporary = `${path}.${process.pid}.tmp`;
  writeFileSync(temporary, text);
  if (text.startsWith("#!")) chmodSync(temporary, 0o755);
  renameSync(temporary, path);
}

function contentOf(path) {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}
