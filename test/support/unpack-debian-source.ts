import { openDebianArchive } from "../../src/store/debian/archive.ts";
import { unpack } from "../../src/store/unpack/unpack.ts";
import { createContext } from "../../src/system/context.ts";

/** Unpacks the upstream sources of one of Debian's source packages into `folder`. */
export async function unpackDebianSource(name, folder, release = "trixie") {
  const archive = openDebianArchive(createContext());
  const [tarball] = await archive.fetch((await archive.resolveSource(release, name)).slice(0, 1));
  await unpack(tarball, folder, { strip: 1 });
}
