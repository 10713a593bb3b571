import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { openDebianArchive } from "../../../src/store/debian/archive.ts";
import { createContext } from "../../../src/system/context.ts";
import { sha256 } from "../../../src/system/hash.ts";
import { debianTool } from "../../support/debian-tool.ts";
import { codeLike, packed, unpacked } from "../../support/xz-files.ts";

const outputOf = (program, ...args) => execFileSync(program, args, { maxBuffer: 1e9 });

test.each([
  ["libc6", "amd64", "x86"],
  ["libc6", "arm64", "arm64"],
  ["libc6-riscv64-cross", "amd64", "riscv"],
  ["libc6-armhf-cross", "amd64", "armthumb"],
])("Debian's %s for %s is read as it is, and packed again with --%s", async (name, arch, filter) => {
  const archive = openDebianArchive(createContext());
  const [deb] = await archive.fetch(await archive.resolve({ release: "trixie", arch, packages: [name] }));
  const tar = outputOf("dpkg-deb", "--fsys-tarfile", deb);
  expect(sha256(await unpacked(outputOf("ar", "p", deb, "data.tar.xz")))).toBe(sha256(tar));
  const content = Buffer.concat([tar, codeLike(2_000_003)]);
  const file = packed(content, `--${filter} --lzma2=preset=0`, await debianTool("xz-utils", "xz"));
  expect(sha256(await unpacked(file))).toBe(sha256(content));
});

test("a match 70 MB back is found in the largest dictionary", async () => {
  const noise = randomBytes(200_000);
  const content = Buffer.concat([noise, Buffer.alloc(70e6), noise]);
  const file = packed(content, "--lzma2=preset=0,dict=1536MiB");
  expect(file.length).toBeLessThan(1.5 * noise.length);
  expect(sha256(await unpacked(file))).toBe(sha256(content));
});
