import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { AptTransport } from "../../../src/store/debian/apt-transport.ts";
import { openDebianArchive } from "../../../src/store/debian/archive.ts";
import { findHostApt } from "../../../src/store/debian/host-apt.ts";
import { parseKeyring, verifyRelease } from "../../../src/store/debian/release.ts";
import { readKeyring } from "../../../src/store/debian/settings.ts";
import { transferContext } from "../../support/debian-repository.ts";
import { scratch } from "../../support/scratch.ts";

const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("CROSSWAY_")));

async function openThroughApt() {
  const archive = openDebianArchive(transferContext(env));
  // Checked first, since the other transport would go to the public mirrors.
  expect(await archive.transport()).toBe("apt");
  return archive;
}

test.each([
  ["bullseye", "2.31"],
  ["bookworm", "2.36"],
  ["trixie", "2.41"],
])("the host's apt gives %s's glibc %s for two architectures at once", async (release, glibc) => {
  const archive = await openThroughApt();
  const fetchLibrary = async (arch) => {
    const pins = await archive.resolve({ release, arch, packages: ["libc6"], depends: true, skip: ["gcc-*-base"] });
    expect(pins.map(({ name }) => name)).toContain("libgcc-s1");
    const [path] = await archive.fetch(pins.filter(({ name }) => name === "libc6"));
    const shown = execFileSync("dpkg-deb", ["--field", path, "Version", "Architecture"]).toString();
    expect(shown).toContain(`Version: ${glibc}-`);
    expect(shown).toContain(`Architecture: ${arch}`);
  };
  await Promise.all(["amd64", "arm64"].map(fetchLibrary));
});

test("source packages resolve to their upstream tarballs", async () => {
  const archive = await openThroughApt();
  for (const name of ["mingw-w64", "llvm-toolchain-22"]) {
    const [main] = await archive.resolveSource("trixie", name);
    expect(main.path).toMatch(/\.orig\.tar\.\w+$/);
  }
  const [path] = await archive.fetch(await archive.resolveSource("trixie", "lua5.4"));
  expect(execFileSync("tar", ["-tzf", path]).toString()).toContain("/src/lua.c");
});

test.each(["bullseye", "bookworm", "trixie"])("the shipped keys verify the real InRelease of %s", async (release) => {
  const context = transferContext(env);
  const folder = scratch();
  const transport = new AptTransport(await findHostApt(context), context);
  for await (const _firstPart of await transport.openIndex({ release, arch: "amd64" }, folder)) break;
  const name = readdirSync(join(folder, "lists")).find((each) => each.endsWith("_InRelease"));
  const inRelease = readFileSync(join(folder, "lists", name), "utf8");
  const keys = await parseKeyring(readKeyring({}));
  expect(await verifyRelease(inRelease, keys, release)).toContain("main/binary-arm64/Packages.xz");
  const changed = inRelease.replace("Label: Debian", "Label: Other");
  await expect(verifyRelease(changed, keys, release)).rejects.toThrow(/no valid signature/);
});
