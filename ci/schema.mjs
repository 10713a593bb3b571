// Writes docs/build.schema.json from the schema that checks project files. Run it after changing that schema.
import { writeFileSync } from "node:fs";
import { exportsOf } from "./exports-of.mjs";

const { projectJsonSchema } = await exportsOf("src/project/schema/json-schema.ts");
writeFileSync(new URL("../docs/build.schema.json", import.meta.url), projectJsonSchema());
