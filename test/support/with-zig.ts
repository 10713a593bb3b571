import { cacheFolder } from "../../src/system/host.ts";
import { project } from "./cli.ts";
import { condaPrefix } from "./conda-tools.ts";

/** A cache that holds conda-forge's Zig. It is not the user's own, and it lasts, since its runtimes take minutes to build. */
export async function cacheWithZig() {
  const options = { env: { CROSSWAY_CACHE_DIR: `${cacheFolder(process.env)}-with-zig` } };
  const empty = project({}, options);
  if ((await empty.build("package install zig --offline")).status !== 0)
    await empty.ok(["package", "install", "zig", "--import-directory", await condaPrefix("zig=0.15")]);
  return options;
}
