import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { storeFolder } from "../../src/store/receipt.ts";
import { cacheFolder } from "../../src/system/host.ts";
import { project, start } from "./cli.ts";
import { condaPrefix } from "./conda-tools.ts";
import { openStore } from "./runners.ts";
import { scratch } from "./scratch.ts";

/** conda-forge's LLVM, which lacks Debian's patches, cut down to what the recipe keeps of LLVM's own release. */
async function upstreamLlvm(version) {
  const prefix = await condaPrefix(...["clang", "lld", "llvm-tools"].map((name) => `${name}=${version}`));
  const folder = join(scratch(), "llvm");
  const copy = (path, dereference = false) =>
    cpSync(join(prefix, path), join(folder, path), { recursive: true, dereference, verbatimSymlinks: !dereference });
  mkdirSync(join(folder, "bin"), { recursive: true });
  const isKept = (name) => /^(?:clang(?:-cl|-cpp|-\d+)?$|lld|ld\.lld|wasm-ld|llvm-)/.test(name);
  for (const name of readdirSync(join(prefix, "bin")).filter(isKept)) copy(`bin/${name}`);
  if (!existsSync(join(folder, "bin/clang++"))) symlinkSync("clang", join(folder, "bin/clang++"));
  const { stdout } = await start(["ldd", join(prefix, "bin/clang"), join(prefix, "bin/lld")]).done;
  const loaded = stdout.split("\n").flatMap((line) => (line.includes(`=> ${prefix}`) ? line.trim().split(" ")[0] : []));
  for (const name of new Set(loaded)) copy(`lib/${name}`, true);
  copy(`lib/clang/${version.split(".")[0]}/include`);
  return folder;
}

/** A cache whose `llvm` is that one. It stays between runs. */
export async function cacheWithUpstreamLlvm(version) {
  const cache = join(cacheFolder(process.env), `test-upstream-llvm-${version}`);
  if (existsSync(join(storeFolder(cache), "llvm"))) return cache;
  const source = "llvm-runtimes-source";
  await openStore().ensure(source);
  const [from, to] = [cacheFolder(process.env), cache].map((one) => join(storeFolder(one), source));
  cpSync(from, to, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
  const command = ["package", "install", "llvm", "--import-directory", await upstreamLlvm(version)];
  await project({}, { env: { CROSSWAY_CACHE_DIR: cache } }).ok(command);
  return cache;
}
