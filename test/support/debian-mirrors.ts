import { randomBytes } from "node:crypto";
import { openDebianArchive } from "../../src/store/debian/archive.ts";
import { aptHostEnv, serveDebianRepository, transferContext } from "./debian-repository.ts";
import { serve } from "./server.ts";

export const APP = { release: "trixie", arch: "amd64", packages: ["app"], depends: true };
const PACKAGES = [
  { name: "app", depends: "libone", files: { big: randomBytes(200_000) } },
  { name: "libone", arch: "all" },
];

/**
 * Three servers with the same signed repository: the `first` mirror, which is reached by `transport`, the `second`,
 * and the archive of `old` releases. `open()` begins a command, and `said` gathers the notices of all.
 */
export async function threeMirrors(transport, more = {}) {
  const repository = await serveDebianRepository(PACKAGES);
  const [first, second, old] = [repository.server, await serve(repository.files), await serve(repository.files)];
  const sources = { "a.list": `deb ${first.url} trixie main\ndeb ${first.url} trixie-updates main\n` };
  const lists =
    transport === "apt"
      ? { ...aptHostEnv(sources, 'Acquire::Retries::Delay "false";\n'), CROSSWAY_DEBIAN_FALLBACK: second.url }
      : { CROSSWAY_DEBIAN_MIRROR: `${first.url} ${second.url}` };
  const said = [];
  const emit = ({ level, message }) => said.push(`${level}: ${message}`);
  const context = transferContext({ ...repository.env, ...lists, CROSSWAY_DEBIAN_ARCHIVE: old.url, ...more }, { emit });
  const open = () => openDebianArchive(context);
  const install = async (archive = open()) => archive.fetch(await archive.resolve(APP));
  return { ...repository, first, second, old, said, open, install };
}
