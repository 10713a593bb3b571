// Bundles the command into dist/. Unbundled, its imports alone would take several times as long as Node's own start.
import { chmodSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { apiTypes } from "./api-types.mjs";
import { exportsOf } from "./exports-of.mjs";

const root = dirname(dirname(fileURLToPath(import.meta.url)));

// The lock library's own search for its addon takes half as long as Node's start. This goes straight to the file.
const directAddon = {
  name: "direct-addon",
  setup: ({ onLoad }) =>
    onLoad({ filter: /fs-native-extensions[\\/]binding\.js$/ }, () => ({
      contents: `const load = require("node:module").createRequire(__filename);
        module.exports = load(\`fs-native-extensions/prebuilds/\${process.platform}-\${process.arch}/fs-native-extensions.node\`);`,
    })),
};

// zip.js is 9 MB as a package, and only `build dist` needs its writer. So that part ships as a bundle of its own.
const ZIP_WRITER = "@zip.js/zip.js/lib/zip-core-writer.js";
const separateZipWriter = {
  name: "separate-zip-writer",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^@zip\.js\// }, ({ kind }) =>
      kind === "entry-point" ? undefined : { path: "./zip.cjs", external: true },
    ),
};

const { parseShipped, SHIPPED_NAMES } = await exportsOf("ci/parse-shipped.ts");
const { originToRecord } = await exportsOf("src/system/origin.ts");

const { outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: {
    build: "src/cli/entry.ts",
    main: "src/cli/main.ts",
    index: "src/index.ts",
    wasi: "src/runner/wasi-host.ts",
    page: "src/runner/page-host.ts",
    board: "src/runner/board-host.ts",
    ssh: "src/runner/ssh/host.ts",
    zip: ZIP_WRITER,
  },
  outdir: "dist",
  outExtension: { ".js": ".cjs" },
  bundle: true,
  write: false,
  platform: "node",
  target: "node20",
  format: "cjs",
  // Only a download, an unpacking or a project written as code needs these.
  external: ["jiti", "undici", "tar", "openpgp", "yauzl", "unbzip2-stream"],
  // Its default entry is UMD, whose `require` calls a bundler cannot follow.
  alias: { "jsonc-parser": "jsonc-parser/lib/esm/main.js" },
  // A script that is run through V8's code cache cannot use import().
  supported: { "dynamic-import": false },
  define: {
    "import.meta.url": "__moduleUrl",
    PARSED_SHIPPED: JSON.stringify(parseShipped()),
    BUNDLED_NAMES: JSON.stringify(SHIPPED_NAMES),
  },
  banner: { js: '"use strict";const __moduleUrl = require("node:url").pathToFileURL(__filename).href;' },
  plugins: [directAddon, separateZipWriter],
  // Names stay, for the stack of an internal error.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  logLevel: "warning",
});

const types = { path: join(root, "dist", "index.d.cts"), text: apiTypes() };
const origin = {
  path: join(root, "dist", "origin.json"),
  text: `${JSON.stringify(originToRecord(root, process.env))}\n`,
};
const zipLicence = {
  path: join(root, "dist", "zip.LICENSE"),
  text: readFileSync(join(root, "node_modules/@zip.js/zip.js/LICENSE"), "utf8"),
};

// A command that is running meanwhile sees each file whole, and an unchanged file keeps its time.
mkdirSync(join(root, "dist"), { recursive: true });
for (const { path, text: bundled } of [...outputFiles, types, origin, zipLicence]) {
  // esbuild escapes all but regular expressions, and the entry point reads the bundle as ASCII.
  const text = bundled.replace(/[\u0080-\uffff]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, "0")}`);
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
