import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { openDebianArchive } from "../../src/store/debian/archive.ts";
import { field } from "../../src/store/debian/control.ts";
import { findHostApt } from "../../src/store/debian/host-apt.ts";
import { readKeyring } from "../../src/store/debian/settings.ts";
import { createContext } from "../../src/system/context.ts";
import { sha256 } from "../../src/system/hash.ts";
import { scratch } from "./scratch.ts";
import { serve } from "./server.ts";

/** Has the host's apt fetch a release's InRelease and indexes, and keep them as they came. Returns their paths. */
function updateLists({ aptGet, mirror, env }, release, architectures) {
  const folder = scratch({ "keys.asc": readKeyring({}), "apt.conf": "#clear APT::Update;\n", status: "" });
  const source = `deb [arch=${architectures} target=Packages signed-by=${folder}/keys.asc] ${mirror} ${release} main\n`;
  const lists = join(folder, "lists");
  mkdirSync(join(lists, "partial"), { recursive: true });
  const options = [
    `Dir::Etc::SourceList=${scratch({ "a.list": source })}/a.list`,
    "Dir::Etc::SourceParts=-",
    `Dir::State::Lists=${lists}`,
    `Dir::Cache=${folder}`,
    "pkgCacheFile::Generate=false",
    "APT::Sandbox::User=root",
    "APT::Update::Error-Mode=any",
    "Acquire::CompressionTypes::Order::=xz",
    "Acquire::IndexTargets::deb::Packages::KeepCompressed=true",
    "Acquire::IndexTargets::deb::Packages::KeepCompressedAs=xz",
  ];
  execFileSync(aptGet, ["-c", join(folder, "apt.conf"), "update", ...options.flatMap((one) => ["-o", one])], { env });
  return readdirSync(lists).map((name) => join(lists, name));
}

/**
 * A mirror on loopback with Debian's own signed files, for releases such as `{trixie: ["amd64"]}`. A package comes from
 * the user's downloads, or else through the host's apt, when it is asked for.
 */
export async function serveRealDebian(releases) {
  const context = createContext();
  const [apt, archive] = [await findHostApt(context), openDebianArchive(context)];
  const files = new Map();
  const indexes = [];
  for (const [release, architectures] of Object.entries(releases)) {
    const lists = updateLists(apt, release, architectures);
    const listNamed = (end) => readFileSync(lists.find((path) => path.endsWith(end)));
    files.set(`dists/${release}/InRelease`, listNamed("_InRelease"));
    for (const arch of architectures) {
      const index = listNamed(`-${arch}_Packages.xz`);
      files.set(`dists/${release}/main/binary-${arch}/by-hash/SHA256/${sha256(index)}`, index);
      indexes.push(execFileSync("xz", ["-dc"], { input: index, maxBuffer: 1e9 }));
    }
  }
  const hook = async ({ path }) => {
    const line = `\nFilename: ${path.slice(1)}\n`;
    const index = indexes.find((one) => one.includes(line));
    if (!index) return undefined;
    const at = index.indexOf(line);
    const entry = String(index.subarray(index.lastIndexOf("\n\n", at) + 1, index.indexOf("\n\n", at) + 1));
    const [name, version, sha256, size] = ["Package", "Version", "SHA256", "Size"].map((key) => field(entry, key));
    const [file] = await archive.fetch([{ name, version, sha256, size: Number(size), path: path.slice(1) }]);
    return { body: readFileSync(file) };
  };
  return Object.assign(await serve(files, { hook }), { files });
}
