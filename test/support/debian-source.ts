import { cpSync } from "node:fs";
import { join } from "node:path";
import { openDebianArchive } from "../../src/store/debian/archive.ts";
import { unpack } from "../../src/store/unpack/unpack.ts";
import { createContext } from "../../src/system/context.ts";
import { project } from "./cli.ts";
import { scratch } from "./scratch.ts";
import { unpackDebianSource } from "./unpack-debian-source.ts";

/** A project of the upstream archive of one of Debian's source packages, with `files` added. */
export async function upstream(name, files = {}) {
  const copy = project({}, { name });
  await unpackDebianSource(name, copy.root);
  copy.write(files);
  return copy;
}

/** googletest's sources come in a binary package. */
export async function googletest(files) {
  const archive = openDebianArchive(createContext());
  const wanted = { release: "trixie", arch: "amd64", packages: ["googletest"], depends: false, skip: [] };
  const [deb] = await archive.fetch(await archive.resolve(wanted));
  const unpacked = scratch();
  await unpack(deb, unpacked, {});
  const copy = project(files, { name: "googletest" });
  cpSync(join(unpacked, "usr/src/googletest"), copy.root, { recursive: true });
  return copy;
}
