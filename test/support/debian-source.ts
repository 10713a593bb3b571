import { cpSync } from "node:fs";
import { join } from "node:path";
import { routeOf } from "../../src/store/recipe-schema.ts";
import { digestOf } from "../../src/store/recipes.ts";
import { Store } from "../../src/store/store.ts";
import { createContext } from "../../src/system/context.ts";
import { project } from "./cli.ts";

async function copyOf(name, source, below, files) {
  const route = routeOf({ sources: [{ release: "trixie", ...source }] });
  const store = new Store(createContext());
  try {
    const recipe = { name: `test-source-${name}`, description: name, route, imports: [], digest: digestOf(route) };
    const copy = project({}, { name });
    cpSync(join((await store.ensure(recipe)).root, below), copy.root, { recursive: true, verbatimSymlinks: true });
    copy.write(files);
    return copy;
  } finally {
    store.close();
  }
}

/** A project of the upstream archive of one of Debian's source packages, with `files` added. */
export const upstream = (name, files = {}) => copyOf(name, { debianSource: name }, ".", files);

/** googletest's sources come in a binary package. */
export const googletest = (files = {}) =>
  copyOf("googletest", { debian: ["googletest"], arch: "amd64" }, "usr/src/googletest", files);
