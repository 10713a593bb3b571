import { chmodSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { decodeXz } from "../../../src/store/unpack/xz/xz.ts";
import { BuildError } from "../../../src/system/errors.ts";
import { sha256 } from "../../../src/system/hash.ts";
import { scratch } from "../../support/scratch.ts";
import { codeLike, packed, unpacked } from "../../support/xz-files.ts";

const CODE = codeLike(300_001);
const FILTERS = ["x86", "arm64", "arm", "armthumb", "powerpc", "ia64", "sparc", "delta", "delta=dist=256"];

test.each([
  ...FILTERS.map((filter) => `--${filter} --lzma2=preset=0`),
  "--x86=start=4294967000 --delta=dist=3 --arm64=start=8192 --lzma2=preset=0",
  ...["none", "crc32", "crc64", "sha256"].map((check) => `-0 --check=${check}`),
  "-9e",
  "--lzma2=preset=0,dict=4KiB,lc=0,lp=4,pb=4",
  "--lzma2=preset=0,lc=4,pb=0",
  "--x86 --lzma2=preset=0 --block-size=70001",
  "-0 -T2 --block-size=70001",
])("the built-in decoder reads what xz %s writes", async (options) => {
  expect(sha256(await unpacked(packed(CODE, options)))).toBe(sha256(CODE));
});

test("joined streams are all read, past padding and empty ones", async () => {
  const parts = [
    packed("one ", "-0"),
    Buffer.alloc(8),
    packed("", "-0"),
    packed("two", "-0 -Csha256"),
    Buffer.alloc(4),
  ];
  expect(String(await unpacked(Buffer.concat(parts)))).toBe("one two");
  await expect(unpacked(Buffer.concat([...parts, Buffer.from("and something else")]))).rejects.toThrow(/damaged/);
});

test("matches reach back across a window that has slid", async () => {
  const content = Buffer.concat(Array(200).fill(CODE.subarray(0, 60_001)));
  expect(sha256(await unpacked(packed(content, "--lzma2=preset=0,dict=64KiB,lp=2,lc=2")))).toBe(sha256(content));
});

test("a file with any byte changed, or cut anywhere, is refused", async () => {
  const file = packed(Buffer.concat([CODE.subarray(0, 200), CODE.subarray(0, 200)]), "--x86 --lzma2 -T2");
  const decode = async (bytes) => {
    for await (const _chunk of decodeXz(ReadableStream.from([bytes]), bytes.length));
  };
  await decode(file);
  for (let at = 1; at < file.length; at++) {
    const changed = Buffer.from(file);
    changed[at] ^= 1 << (at % 8);
    await expect(decode(changed), `byte ${at}`).rejects.toBeInstanceOf(BuildError);
    await expect(decode(file.subarray(0, at)), `length ${at}`).rejects.toBeInstanceOf(BuildError);
  }
});

test("a host's xz that cannot read the file gives way to the built-in decoder", async () => {
  const PATH = scratch({ xz: "#!/bin/sh\necho 'xz: invalid option -- T' >&2\nexit 1\n" });
  chmodSync(join(PATH, "xz"), 0o755);
  expect(sha256(await unpacked(packed(CODE, "-0"), { PATH }))).toBe(sha256(CODE));
});
