// Writes docs/build.schema.json from the schema that checks project files. Run it after changing that schema.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

// Node 20 cannot import TypeScript, so the module is bundled in memory.
const { outputFiles } = await build({
  entryPoints: [fileURLToPath(new URL("../src/project/schema/json-schema.ts", import.meta.url))],
  bundle: true,
  platform: "node",
  format: "esm",
  write: false,
});
const code = Buffer.from(outputFiles[0].contents).toString("base64");
const { projectJsonSchema } = await import(`data:text/javascript;base64,${code}`);
writeFileSync(new URL("../docs/build.schema.json", import.meta.url), projectJsonSchema());
