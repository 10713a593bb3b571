import { readFileSync } from "node:fs";
import { join } from "node:path";
import { librarySchema } from "../src/project/libraries/schema.ts";
import { toolSchema } from "../src/project/schema/tools.ts";
import { parseYamlFile } from "../src/project/yaml/file.ts";
import { shippedKey, shippedNames } from "../src/project/yaml/shipped.ts";
import { recipeFileSchema } from "../src/store/recipe-schema.ts";
import { assetPath } from "../src/system/assets.ts";
import { knownTriplesSchema } from "../src/target/from-triple.ts";
import { profileSchema, toolchainRouteSchema } from "../src/target/schema.ts";

export { SHIPPED_NAMES } from "../src/project/schema/shipped-names.ts";

const SCHEMAS = {
  profiles: profileSchema,
  "profiles/families": profileSchema,
  "profiles/triples": knownTriplesSchema,
  toolchains: recipeFileSchema,
  "toolchains/drivers": toolchainRouteSchema,
  "toolchains/libraries": librarySchema,
  "toolchains/languages": toolSchema,
};

/** Every shipped profile, driver, tool and recipe, checked and as JSON text. */
export function parseShipped() {
  const parse = (folder, name) => {
    const file = `${folder}/${name}.yaml`;
    const content = readFileSync(join(assetPath(), file));
    return [shippedKey(file, content), JSON.stringify(parseYamlFile(file, content, SCHEMAS[folder]).value)];
  };
  return Object.fromEntries(
    Object.keys(SCHEMAS).flatMap((folder) => shippedNames(folder).map((name) => parse(folder, name))),
  );
}
